"""Lay out a region: some free stops, and the rest of some routes in *blocks*.

A block is a run of stops that stays together, and is one visit to the kernels. Its window and its
service time say exactly when it may be entered and when it is then left. Its latency is only close
to the truth, so the routes that come out must be priced anew.
"""

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, Numbers
from mlp.core.problem import NOWHERE
from mlp.search.ruin.chains import LEFT_OUT, Layout
from mlp.search.ruin.known_routes import KnownRoutes
from mlp.search.ruin.layouts import layout_of, visits_to


class Region:
    """The routes of `vehicles`, cut into *pieces*: blocks, and the stops that `is_free` marks.

    The free stops that are left out are further pieces, after those of the routes.
    """

    def __init__(self, known: KnownRoutes, vehicles: Ints, is_free: Bools) -> None:
        problem = self.problem = known.problem
        self.vehicles = vehicles
        self._routes = [known.routes[vehicle] for vehicle in vehicles]
        self._legs = [known.legs(*pair) for pair in zip(vehicles, self._routes, strict=True)]
        left_out = np.flatnonzero(is_free & (known.owner == LEFT_OUT))
        cuts = [
            _cuts(is_free[route], known.starts(vehicle, route, legs) <= problem.tw_early[route])
            for vehicle, route, legs in zip(vehicles, self._routes, self._legs, strict=True)
        ]
        # All their stops end to end. Piece p holds the positions _bounds[p] … _bounds[p + 1] − 1.
        self.stops = np.concatenate([*self._routes, left_out])
        is_first = np.concatenate([*cuts, np.ones(len(left_out), bool)])
        self._bounds = np.append(np.flatnonzero(is_first), len(self.stops))
        self._is_block = ~is_free[self.stops[is_first]]
        route_ends = np.cumsum([cut.sum() for cut in cuts])
        self.routes = np.split(np.arange(route_ends[-1]), route_ends[:-1])  # Of pieces.

        starts, ends = problem.start[vehicles], problem.end[vehicles]
        depots = np.append(starts, np.where(ends == NOWHERE, starts, ends))
        self._entries = np.append(self.stops[self._bounds[:-1]], depots)
        self._exits = np.append(self.stops[self._bounds[1:] - 1], depots)
        self.sites = np.union1d(self._entries, self._exits)

    def layout(self, distances: Floats) -> Layout:
        """Use the distances among `sites`, which may forbid or overprice legs not in use."""
        problem, vehicles, count = self.problem, self.vehicles, len(self._is_block)
        rows, columns = np.searchsorted(self.sites, [self._exits, self._entries])
        table = distances[np.ix_(rows, columns)]
        starts = count + np.arange(len(vehicles))
        ends = starts + len(vehicles)
        for start, end, pieces, legs in zip(starts, ends, self.routes, self._legs, strict=True):
            if len(pieces):
                positions = self._bounds[pieces[0] : pieces[-1] + 2] - self._bounds[pieces[0]]
                table[np.append(start, pieces), np.append(pieces, end)] = legs[positions]
        layout = layout_of(problem, self._sum_up_pieces(), vehicles, table, (starts, ends))
        if (skills := problem.skills) is not None:
            suffice = skills.suffice[np.ix_(skills.held[vehicles], self.stops)]
            layout.may_serve[:] = np.logical_and.reduceat(suffice, self._bounds[:-1], axis=1).T
        return layout

    def _sum_up_pieces(self) -> Numbers:
        stops, firsts = visits_to(self.problem, self.stops), self._bounds[:-1]
        legs = np.zeros(len(stops))
        legs[: sum(map(len, self._routes))] = np.concatenate([one[:-1] for one in self._legs])
        # The start of each service after that of its piece, if nobody waited.
        offset = np.cumsum(legs + stops["service"]) - stops["service"]
        offset -= np.repeat(offset[firsts], np.diff(self._bounds))
        no_wait_from = np.maximum.reduceat(stops["early"] - offset, firsts)
        pieces: Numbers = stops[firsts]
        pieces["site"] = np.arange(len(pieces))
        pieces["late"] = np.minimum.reduceat(stops["late"] - offset, firsts)
        pieces["early"] = np.minimum(no_wait_from, pieces["late"])
        duration = (offset + stops["service"])[self._bounds[1:] - 1]
        pieces["service"] = duration + (no_wait_from - pieces["early"])
        for name in ("weight", "demand"):
            pieces[name] = np.add.reduceat(stops[name], firsts)
        # A block is never given up, whatever else could then be served.
        pieces["need"][self._is_block] = 2 * pieces["need"].sum() or 1.0
        return pieces

    def expanded(self, routes: list[Ints]) -> dict[int, Ints]:
        """Turn routes of pieces into routes of stops, for the vehicles whose routes changed."""
        changed = {}
        for vehicle, old, new in zip(self.vehicles.tolist(), self.routes, routes, strict=True):
            if not np.array_equal(old, new):
                pieces = [self.stops[self._bounds[one] : self._bounds[one + 1]] for one in new]
                changed[vehicle] = np.concatenate([self.stops[:0], *pieces])
        return changed


def _cuts(is_free: Bools, waits: Bools) -> Bools:
    """Tell which stops of a route begin a piece.

    A block is also cut at its first wait: a small delay costs the stops before that, and no others.
    """
    cuts: Bools = is_free | np.roll(is_free, 1)
    cuts[:1] = True
    waiting = np.flatnonzero(waits)
    cuts[waiting[np.unique(np.cumsum(cuts)[waiting], return_index=True)[1]]] = True
    return cuts

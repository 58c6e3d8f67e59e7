"""The cheapest paths that keep the windows, and the list of all cheap routes."""

import sys

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, Ints32
from mlp.bounds.lagrangian.finish import WORD, Enumeration
from mlp.bounds.lagrangian.memory import frequent_cycles
from mlp.bounds.lagrangian.relaxation import Evaluation, Path, Relaxation
from mlp.bounds.limits import ServiceTimes, TooManyLabelsError, loosened
from mlp.bounds.windows.completion import Completion, stops_of
from mlp.bounds.windows.labels import Labels, Search, Vehicle, blank_labels, find_routes
from mlp.core.tasks import Steps

_PATH_LABELS = 1_000_000
_LISTING_BYTES = 500_000_000
_BYTES_PER_LABEL = 68  # Without its set.
_LISTING_CHAINS = 2**21
_TICKS = 64  # The least number in the table that prunes the search for paths,
_LISTING_TICKS = 1024  # and in that for a list of routes.
_KNOWN_PATHS = 256  # For each kind of vehicle. The best of them is the first threshold.
_CYCLES_PER_STOP = 1.0  # Forbidden in one round.
_SORT_WORK = 0.5e-6  # For each route listed.


class _KnownPaths:
    """The last cheapest paths of one kind of vehicle."""

    def __init__(self, stop_count: int) -> None:
        self._visits, self._cost = np.zeros((_KNOWN_PATHS, stop_count)), np.zeros(_KNOWN_PATHS)
        self._stops = [np.zeros(0, np.int64)] * _KNOWN_PATHS  # At first, staying at the start.
        self._added = 0

    def cheapest(self, prizes: Floats) -> tuple[float, Ints]:
        reduced = self._cost - (self._visits * prizes).sum(axis=1)
        index = int(reduced.argmin())
        return float(reduced[index]), self._stops[index]

    def add(self, stops: Ints, cost: float) -> None:
        index = 1 + self._added % (_KNOWN_PATHS - 1)
        self._visits[index] = np.bincount(stops, minlength=self._visits.shape[1])
        self._cost[index], self._stops[index] = cost, stops
        self._added += 1


class TimedPaths:
    """Paths that keep windows, shifts and skills. They learn to avoid cycles and overloads."""

    def __init__(self, relaxation: Relaxation, times: ServiceTimes, span: float) -> None:
        """`span` is about the time at which good routes end."""
        self._relaxation, self._span = relaxation, span
        self._stops = stops_of(relaxation, times)
        self._completion = Completion(self._stops, span, _TICKS)
        clump, count = self._completion.clump, relaxation.stop_count
        self._remembers = clump[:, None] == clump  # So every cycle moves the clock on.
        self._memory = _packed(self._remembers)
        self._counts_load = False
        self._vehicles = [self._vehicle(kind) for kind in range(len(relaxation.fleet))]
        self._labels = blank_labels(_PATH_LABELS, count, chains=count)
        self._known = [_KnownPaths(count) for _ in self._vehicles]

    def _vehicle(self, kind: int) -> Vehicle:
        relaxation, problem = self._relaxation, self._relaxation.problem
        count, vehicle = relaxation.stop_count, relaxation.vehicles[kind]
        return Vehicle(
            available=float(problem.available[vehicle]),
            shift_end=float(loosened(problem, problem.shift_end)[vehicle]),
            capacity=min(float(relaxation.capacity[kind]), sys.float_info.max),
            first_leg=relaxation.travel[:count, count + kind].copy(),
            last_leg=relaxation.travel[relaxation.home[kind], :count].copy(),
            demand=np.where(problem.may_serve[kind], problem.demand, np.inf)[problem.stops],
        )

    def evaluate(self, multipliers: Floats) -> Steps[Evaluation]:
        """Find each kind of vehicle's cheapest path; raise `TooManyLabelsError` if that fails."""
        relaxation, labels = self._relaxation, self._labels
        self._stops.prize[:] = multipliers
        table = yield from self._completion.fill()
        cheapest, paths = np.zeros(len(self._vehicles)), []
        for kind, (vehicle, known) in enumerate(zip(self._vehicles, self._known, strict=True)):
            if not self._counts_load:
                vehicle = vehicle._replace(demand=np.where(np.isinf(vehicle.demand), np.inf, 0.0))
            threshold, stops = known.cheapest(multipliers)
            search = Search(self._stops, table, vehicle, self._memory, listing=False)
            if not (yield from find_routes(search, labels, threshold)):
                raise TooManyLabelsError
            if labels.cheapest >= 0:
                stops = labels.route(labels.cheapest)
                known.add(stops, labels.whole[labels.cheapest])
            cheapest[kind] = labels.threshold[0]
            if len(stops):
                paths.append(Path(self._vertices(kind, stops), 0))
            yield relaxation.work
        return relaxation.evaluation(multipliers, cheapest, paths)

    def _vertices(self, kind: int, stops: Ints) -> Ints:
        departure = self._relaxation.stop_count + kind
        return np.concatenate([[departure], stops, [self._relaxation.home[kind]]])

    def forbid_faults(self, paths: list[Path]) -> bool:
        """Forbid the cycles and overloads of `paths`; tell whether they had any."""
        count, overloads = self._relaxation.stop_count, self._relaxation.overloads(paths)
        cycles = frequent_cycles(paths)[: int(_CYCLES_PER_STOP * count) + 1]
        for cycle in cycles:
            self._remembers[list(cycle), cycle[0]] = True
        learnt = bool(cycles) or (overloads and not self._counts_load)
        self._memory, self._counts_load = _packed(self._remembers), self._counts_load or overloads
        self._known = [_KnownPaths(count) for _ in self._vehicles]
        return learnt

    def enumerate_routes(self, dual: Evaluation, gap: float) -> Steps[Enumeration | None]:
        """List the routes within `gap` of the cheapest paths; None if they do not fit in memory."""
        self._stops.prize[:] = dual.multipliers
        table = yield from Completion(self._stops, self._span, _LISTING_TICKS).fill()
        everything, count = np.full_like(self._memory, -1), self._relaxation.stop_count
        room = _LISTING_BYTES // (_BYTES_PER_LABEL + everything[0].nbytes)
        found: list[tuple[Labels, Ints]] = []
        for kind, vehicle in enumerate(self._vehicles):
            labels = blank_labels(room + count, count, _LISTING_CHAINS // 2 ** kind.bit_length())
            search = Search(self._stops, table, vehicle, everything, listing=True)
            if not (yield from find_routes(search, labels, dual.cheapest[kind] + gap)):
                return None
            found.append((labels, _cheapest_of_each_set(labels)))
            room -= min(labels.size, room)
            yield _SORT_WORK * len(found[-1][1])
        kinds = np.repeat(np.arange(len(found)), [len(routes) for _, routes in found])
        label = np.concatenate([routes for _, routes in found])

        def vertices(route: int) -> Ints:
            return self._vertices(kinds[route], found[kinds[route]][0].route(label[route]))

        return Enumeration(
            size=sum(labels.size for labels, _ in found),
            cost=np.concatenate([labels.whole[routes] for labels, routes in found]),
            kind=kinds,
            served=np.concatenate([labels.remembered[routes] for labels, routes in found]),
            vertices=vertices,
        )


def _packed(sets: Bools) -> Ints32:
    """Turn each row into words of bits."""
    padded = np.pad(sets, ((0, 0), (0, -sets.shape[1] % WORD)))
    return np.packbits(padded, axis=1, bitorder="little").view("<i4").astype(np.int32)


def _cheapest_of_each_set(labels: Labels) -> Ints:
    routes = np.flatnonzero(labels.whole[: labels.size] < np.inf)
    routes = routes[np.lexsort((labels.whole[routes], *labels.remembered[routes].T))]
    sets, is_first = labels.remembered[routes], np.ones(len(routes), bool)
    is_first[1:] = (sets[1:] != sets[:-1]).any(axis=1)
    return routes[is_first]

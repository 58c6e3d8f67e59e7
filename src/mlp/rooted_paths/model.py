"""The step from an `Instance` to a `PathProblem`, and from a route of sites back to labels."""

import dataclasses
import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints, Numbers, as_floats
from _minlatency.rounding import EXACT_FLOAT_LIMIT, lowered, rounding_margin
from mlp.errors import InputError, NotApplicableError, listing
from mlp.instance import Instance
from mlp.networks.base import Network, is_whole
from mlp.networks.graph import GraphNetwork
from mlp.rooted_paths.problem import PathProblem
from mlp.rooted_paths.shortest import shortest_ways

MAX_SITES = 6_000  # The methods hold about five tables of this side.
_NO_STOP = -1


@dataclass(frozen=True, eq=False)
class Sites:
    """The start, the end and the stops, with the instance's own numbers."""

    node: Ints
    stop: Ints  # Its index among the instance's stops; _NO_STOP for a mere position.
    reward: Numbers
    service: Numbers

    def take(self, kept: Ints) -> "Sites":
        """Return these sites, numbered anew."""
        return Sites(self.node[kept], self.stop[kept], self.reward[kept], self.service[kept])


@dataclass(frozen=True, eq=False)
class PathModel:
    """A `PathProblem` in labels and units of time. An end other than the start is site 1."""

    instance: Instance
    sites: Sites
    end: int | None
    budget: float  # inf with `max_regret`.
    max_regret: float | None
    rooted: bool

    @property
    def network(self) -> Network:
        """The instance's network."""
        return self.instance._area.network

    @cached_property
    def service(self) -> Floats:
        """Service times in units of length. The end's is taken off the budget instead."""
        service = as_floats(self.sites.service) * self.instance._speed
        if self.end:
            service[self.end] = 0.0
        return service

    @cached_property
    def whole(self) -> bool:
        """Whether every route's length is an integer."""
        return self.instance._speed == 1 and self.network.whole and is_whole(self.sites.service)

    @cached_property
    def whole_rewards(self) -> bool:
        """Whether every reward is an integer."""
        return is_whole(self.sites.reward)

    def limit(self, direct: Floats) -> Floats:
        """Return `PathProblem.limit`, given each site's distance from the start."""
        speed = self.instance._speed
        if self.max_regret is None:
            allowed = np.full(len(direct), float(self.budget) * speed)
        else:
            reached = direct if self.end is None else np.full(len(direct), direct[self.end])
            allowed = np.where(np.isfinite(reached), reached, 0.0) + self.max_regret * speed
        if self.whole:
            allowed = np.floor(allowed)
        else:
            allowed *= 1 + rounding_margin(1.0, len(self.instance._stops.node))
        return as_floats(allowed - (self.sites.service[self.end] * speed if self.end else 0))

    @cached_property
    def problem(self) -> PathProblem:
        """The problem on arrays."""
        network, node = self.network, self.sites.node
        if len(node) > MAX_SITES:
            raise NotApplicableError(
                f"{len(node):,} stops may be in reach, and the limit is {MAX_SITES:,}; lower the"
                ' budget or list fewer stops (on a tree, method "auto" takes any number for a'
                " rooted budget)"
            )
        distance = network.table(node, node)
        if isinstance(network, GraphNetwork) and network.symmetric:
            np.minimum(distance, distance.T, out=distance)  # Float sums depend on their order.
        direct = distance[0].copy()
        if self.max_regret is not None and np.isinf(direct).any():
            direct = np.where(np.isinf(direct), shortest_ways(distance, 0).length, direct)
        if self.service.any():
            heads = self.service
            distance += heads if self.end is None else (heads[:, None] + heads) / 2
            np.fill_diagonal(distance, 0.0)
        free_regret = self.max_regret if self.end is None else None
        return PathProblem(
            distance=distance,
            reward=as_floats(self.sites.reward),
            end=self.end,
            limit=self.limit(direct),
            max_regret=None if free_regret is None else free_regret * self.instance._speed,
            rooted=self.rooted,
            directed=not network.symmetric,
            known_metric=network.is_metric,
        )

    def narrowed(self) -> "PathModel":
        """Refuse an end that is out of reach, and drop the other sites that are."""
        problem = self.problem
        if self.end:
            self.check_end(float(problem.from_start[self.end]), problem.budget)
        if problem.in_reach.all():
            return self
        kept = np.flatnonzero(problem.in_reach)
        narrower = dataclasses.replace(self, sites=self.sites.take(kept))
        vars(narrower)["problem"] = problem.restricted(kept)
        return narrower

    def check_end(self, shortest: float, limit: float) -> None:
        """Refuse a limit that is less than the shortest way to the end."""
        start, end = self.labels(np.arange(2))
        if math.isinf(shortest):
            raise InputError(f"there is no way from the root {start!r} to the end {end!r}")
        if shortest > limit:
            speed, service = self.instance._speed, self.sites.service[1]
            given = f"budget {self.budget}" if self.max_regret is None else "max_regret"
            needed = f"the distance is {shortest:.15g}"
            if speed != 1 or service:
                needed += f", which takes {shortest / speed + service:.15g} with speed and service"
            raise InputError(f"{given} is too small to reach the end {end!r}: {needed}")

    def labels(self, route: Ints) -> list[Hashable]:
        """Return the label of each site: a stop's own, or else its node's."""
        stops, nodes = self.instance._stops.labels, self.instance._area.labels
        pairs = zip(self.sites.stop[route].tolist(), self.sites.node[route].tolist(), strict=True)
        return [nodes[node] if stop == _NO_STOP else stops[stop] for stop, node in pairs]

    def initial_route(self, initial: Any) -> Ints:
        """Check a route in labels, or an earlier result's, and return its sites."""
        if hasattr(initial, "route"):
            initial = without_former_stops(initial.route, initial.instance, self.instance)
        if isinstance(initial, str) or not isinstance(initial, Iterable):
            raise InputError("initial must be an earlier result, or a route: a list of labels")
        labels, known = list(initial), self.labels(np.arange(len(self.sites.node)))
        site_of = {label: site for site, label in enumerate(known)}
        if unknown := [x for x in labels if not isinstance(x, Hashable) or x not in site_of]:
            raise InputError(f"initial: no stop in reach is called {listing(unknown)}")
        route = np.array([site_of[label] for label in labels], np.int64)
        start = route[0] if labels and not self.rooted else 0
        if labels[:1] != [known[start]]:
            raise InputError(f"initial: the route must begin with {known[start]!r}")
        route[0] = start  # A stop may have the same label.
        if self.end is not None:
            end = self.end or start
            if labels[1:][-1:] != [known[end]]:
                raise InputError(f"initial: the route must end with {known[end]!r}")
            route[-1] = end
        visits = np.bincount(route[:-1] if self.end == 0 else route)
        if repeated := self.labels(np.flatnonzero(visits > 1)):
            raise InputError(f"initial: the route visits {listing(repeated)} more than once")
        return route

    def time(self, tails: Ints, heads: Ints, served: Ints) -> float:
        """Price legs between nodes and services at sites; an exact int on integer input."""
        legs = self.network.legs(tails, heads).tolist()
        services = self.sites.service[served].tolist()
        if self.whole:
            return sum(map(int, legs + services))
        return math.fsum(legs) / self.instance._speed + math.fsum(services)

    def length(self, route: Ints) -> float:
        """Return the time that a route takes, service included."""
        nodes = self.sites.node[route]
        return self.time(nodes[:-1], nodes[1:], np.unique(route))

    def in_time(self, length: float) -> float:
        """Turn a length of `problem` into a time, with the end's service; whole ones round up."""
        service = self.sites.service[self.end].item() if self.end else 0
        if self.whole:
            return math.ceil(length) + int(service)
        return float(length / self.instance._speed + service)

    def time_bound(self, bound: float) -> float:
        """Like `in_time`, but rounding errors count against the result."""
        time = self.in_time(max(bound, 0.0))
        return time if self.whole else lowered(time, len(self.sites.node))

    def within_budget(self, length: float) -> float:
        """Report as the budget itself a float sum that passes it by a rounding error."""
        margin = rounding_margin(self.budget, 4 * self.network.size + 4 * len(self.sites.node))
        assert length <= self.budget + margin, "a method has overspent the budget"
        return float(self.budget) if length > self.budget else length

    def reward(self, sites: Ints) -> float:
        """Return the reward of these sites, each counted once; an exact int on integer input."""
        rewards = self.sites.reward[np.unique(sites)].tolist()
        return sum(map(int, rewards)) if self.whole_rewards else math.fsum(rewards)


def build_model(
    instance: Instance,
    budget: float = math.inf,
    *,
    end: Hashable = None,
    rooted: bool = True,
    max_regret: float | None = None,
) -> PathModel:
    """Number the sites. This builds no table, so only `narrowed` drops all that are out of reach.

    `end` is a label, or None for anywhere. The caller has checked `budget` and `max_regret`.
    """
    sites, end_site = _list_sites(instance, end) if rooted else (_list_stops(instance, budget), 0)
    model = PathModel(instance, sites, end_site, budget, max_regret, rooted)
    longest = min(budget, model.network.horizon(len(sites.node)) + model.service.sum())
    if model.whole and model.network.integer_typed and 4 * longest >= EXACT_FLOAT_LIMIT:
        raise InputError(f"a route could be {longest:.3g} long, past 2^51; use larger units")
    if rooted and model.network.is_metric:
        model = dataclasses.replace(model, sites=sites.take(np.flatnonzero(_near(model))))
    return model


def without_former_stops(route: list[Hashable], old: Instance, new: Instance) -> list[Hashable]:
    """Fit an earlier result's route to an instance that has lost some of its stops."""
    gone = set(old.stops) - set(new.stops) - {new.root}
    return [label for label in route if label not in gone]


def _near(model: PathModel) -> Bools:
    """Tell which sites of a metric may be in reach, from two rows of the table."""
    network, node, end = model.network, model.sites.node, model.end
    direct = network.table(node[:1], node)[0]
    limit = float(model.limit(direct).max())
    if end:
        model.check_end(float(direct[end]), limit)
    detour = direct + model.service
    if end is not None and network.symmetric:
        detour += network.table(node[end : end + 1], node)[0]
    near: Bools = np.isfinite(detour) & (detour <= limit + rounding_margin(limit, network.size))
    return near


def _root_and_stops(instance: Instance) -> Sites:
    stops = instance._stops
    return Sites(
        node=np.append(stops.root, stops.node),
        stop=np.arange(_NO_STOP, len(stops.node)),
        reward=np.append(stops.root_weight, stops.weight),
        service=np.append(0, stops.service),
    )


def _list_stops(instance: Instance, budget: float) -> Sites:
    """List the sites of an unrooted problem, which allows all that a rooted one does.

    So the root is one if it has a reward or, off a metric, may be a short cut.
    """
    sites, listed = _root_and_stops(instance), _own_site(instance, instance._stops.root)
    short_cut = not listed and not instance._area.network.is_metric
    usable = sites.service <= budget
    usable[0] = sites.reward[0] > 0 or short_cut or not usable[1:].any()
    return sites.take(np.flatnonzero(usable))


def _list_sites(instance: Instance, end: Hashable) -> tuple[Sites, int | None]:
    """List the start, any other end, and the remaining stops; return the end's site too."""
    sites, stops, nodes = _root_and_stops(instance), instance._stops, instance._area.labels
    ends, unlisted = [0], np.arange(len(sites.node)) > 0
    at_root = _own_site(instance, stops.root)
    if at_root and not sites.service[at_root]:  # With a service time, it is a choice like others.
        ends = [at_root]
    if end is not None:
        stop = stops.labels.find(end) if nodes.find(end) is None else None
        node = nodes.index(end, "end") if stop is None else int(stops.node[stop])
        if stop is not None:
            ends.append(stop + 1)
        elif node != stops.root:
            ends.append(_own_site(instance, node))
    unlisted[ends] = False
    sites = sites.take(np.concatenate([ends, np.flatnonzero(unlisted)]))
    if len(ends) == 2 and ends[1] == 0:  # No stop: a copy of the root's entry becomes the position.
        sites.node[1], sites.reward[1] = node, 0
    return sites, None if end is None else len(ends) - 1


def _own_site(instance: Instance, node: int) -> int:
    """Return 1 + the index of the stop that is at `node` and has its label, or 0 if none is."""
    stop = instance._stops.labels.find(instance._area.labels[node])
    return stop + 1 if stop is not None and instance._stops.node[stop] == node else 0

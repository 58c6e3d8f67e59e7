"""Search a whole problem with a population of annealed orders.

Annealing settles the details of a route, but its overall shape is fixed early and by chance. So
orders are grown from random ones, and stretches of one are grafted onto another. The search runs
in *epochs* of growing length and population, so that a good route comes soon whatever the budget;
the last epoch is fitted to what remains.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Bools, Ints
from mlp.core.problem import Problem
from mlp.core.tasks import Best, Task
from mlp.search.local.annealing import Annealer
from mlp.search.local.penalties import PenaltySearch, needs_penalties
from mlp.search.local.subproblem import whole_problem

_FIRST_KICKS = 3  # For each stop, on the given routes.
_EPOCH_KICKS = 25  # For each stop, in the first epoch.
_GROWTH = 4  # From one epoch's work to the next's.
_MEMBER_KICKS = 10  # An epoch with m members has about this × m² kicks for each stop.
_FEWEST_MEMBERS, _MOST_MEMBERS = 3, 40
_FOUNDING_SHARE = 0.25  # Of an epoch's kicks.
_CHILD_KICKS = 8  # For each visit that the graft disturbed.
_HOT, _WARM, _COOL = 1.3, 0.7, 0.2  # Temperatures: for founders, for good orders, and at the end.
_SPACING = 0.4  # The share of visits at which members differ; it falls to 0 during an epoch.
_WIDE_SHARE = 0.25  # Of the annealing runs. On asymmetric input all of them scan widely.
_KICK_WORK = 8e-6  # Roughly, with the repair.
_CHILD_WORK, _VISIT_WORK = 3e-4, 1.5e-7  # Of the bookkeeping for a child.
_RANDOM_FOCUS = 3  # Stops at which a child is kicked, beside those that the graft disturbed.
_SCRAMBLING_TEMPERATURE = 30.0
_POLISHING_SHARE = 0.4  # Of the kicks with penalties: those that follow without them.


class _Member(NamedTuple):
    latency: float
    order: Ints
    links: Ints  # The labels before and after each visit; sorted if direction is of no account.


class _Population:
    """Orders of the visits of one layout, kept apart from each other."""

    def __init__(
        self, problem: Problem, best: Best, vehicles: list[int], generator: np.random.Generator
    ) -> None:
        assert best.routes is not None
        self.best, self.vehicles, self.generator = best, vehicles, generator
        self.whole, self.layout = whole_problem(problem, best.routes, vehicles)
        self.annealer = Annealer(self.layout, generator)
        self.penalties = None
        if needs_penalties(problem):
            self.penalties = PenaltySearch(problem, best.routes, vehicles, generator)
        self.members: list[_Member] = []
        # Two orders that differ only by a swap of vehicles of one kind have the same links.
        kinds = np.repeat(problem.vehicle_kind[vehicles], 2)
        self.label = np.append(np.arange(problem.stop_count), problem.stop_count + kinds)
        self.record = _Member(math.inf, self.whole.order, self._links(self.whole.order))
        self.known_latency = best.objective  # Anything lower in `best` comes from another task.
        self.work = 0.0

    def prepare(self) -> Task:
        """List every visit's neighbours."""
        yield from self.annealer.prepare()
        if self.penalties:
            yield from self.penalties.annealer.prepare()

    def improve(self, order: Ints, kicks: float, hottest: float, focus: Ints | None = None) -> Task:
        """Anneal an order, which only a search with penalties allows to be infeasible."""
        if self.penalties:
            for work in self.penalties.anneal(order, int(kicks), hottest, _COOL, focus):
                self.work += work
                yield work
            orders = (self.penalties.annealer.best, order, self.record.order)
            order = next(filter(self._is_feasible, orders))
            kicks, hottest = _POLISHING_SHARE * kicks, _COOL
        yield from self._anneal(order, kicks, hottest, focus)

    def _anneal(self, order: Ints, kicks: float, hottest: float, focus: Ints | None) -> Task:
        """Anneal a feasible order, and offer each record on the way."""
        annealer = self.annealer
        annealer.load(order, focus)
        overhead = _CHILD_WORK + _VISIT_WORK * len(order)
        wide = not self.layout.symmetric or self.generator.random() < _WIDE_SHARE
        for work in annealer.anneal(int(kicks), hottest, _COOL, wide=wide):
            if annealer.best_latency < self.record.latency:
                self.record = self._annealed()
                self._offer(self.record.order)
            self.work += work + overhead
            yield work + overhead
            overhead = 0.0

    def _annealed(self) -> _Member:
        order = self.annealer.best
        return _Member(self.annealer.best_latency, order, self._links(order))

    def _offer(self, order: Ints) -> None:
        routes = [order[:0]] * self.best.problem.vehicle_count
        for vehicle, route in zip(self.vehicles, self.whole.routes_of(order), strict=True):
            routes[vehicle] = route
        if self.best.offer(routes):
            self.known_latency = self.best.objective

    def adopt(self) -> Task:
        """Take in the routes of another task, if they are the best so far."""
        if self.best.routes is None or self.best.objective >= self.known_latency:
            return
        self.known_latency = self.best.objective
        order = self.whole.order_of([self.best.routes[vehicle] for vehicle in self.vehicles])
        if len(order) == len(self.whole.order):  # Else they use a vehicle that we left out.
            yield from self.improve(order, len(order), _COOL)
            self._admit(self._annealed(), 0.0)

    def epoch(self, work: float, share_used: Callable[[], float]) -> Task:
        """Found a population to suit this much work, and breed it until the share reaches 1."""
        kicks = work / _KICK_WORK
        size = round(math.sqrt(kicks / self.layout.stop_count / _MEMBER_KICKS))
        size = min(max(size, _FEWEST_MEMBERS), _MOST_MEMBERS)
        yield from self.improve(self.record.order, _FOUNDING_SHARE * kicks / size, _WARM)
        self.members = [self._annealed()]
        while len(self.members) < size:
            yield from self._found(_FOUNDING_SHARE * kicks / size)
            yield from self.adopt()
        while (share := share_used()) < 1:
            yield from self._breed(_SPACING * (1 - share))
            yield from self.adopt()

    def _found(self, kicks: float) -> Task:
        """Add a member grown from a random order, or else from a feasible one well shaken."""
        order = self.record.order.copy()
        is_stop = order < self.layout.stop_count
        order[is_stop] = self.generator.permutation(order[is_stop])
        if not (self.penalties or self._is_feasible(order)):
            yield from self.improve(self.record.order, len(order), _SCRAMBLING_TEMPERATURE)
            order = self.annealer.tour.visit.copy()
        yield from self.improve(order, kicks, _HOT)
        self.members.append(self._annealed())

    def _breed(self, spacing: float) -> Task:
        one, other = self.generator.permutation(len(self.members))[:2]
        donor, host = self.members[one], self.members[other]
        child = self._graft(donor.order, host.order)
        if not (self.penalties or self._is_feasible(child)):
            child = host.order
        links = self._links(child)
        focus = _differ(links, donor.links) & _differ(links, host.links)
        focus[self.generator.integers(self.layout.stop_count, size=_RANDOM_FOCUS)] = True
        yield from self.improve(child, _CHILD_KICKS * focus.sum(), _WARM, np.flatnonzero(focus))
        self._admit(self._annealed(), spacing)

    def _graft(self, donor: Ints, host: Ints) -> Ints:
        """Return `host` with the stops of a stretch of one of `donor`'s routes, in that order."""
        generator, count = self.generator, self.layout.stop_count
        depots = np.flatnonzero(donor >= count)
        inside = generator.choice(np.flatnonzero(donor < count))
        start, end = depots[np.searchsorted(depots, inside) - 1 :][:2]
        other = generator.integers(start + 1, end)
        head, tail, middle = (start + 1, inside), (inside, end - 1), sorted((inside, other))
        begin, last = (head, tail, middle)[generator.integers(3)]
        stretch = donor[begin : last + 1]
        # It goes beside the visit that it was beside, at one of its ends. For a start or an end,
        # that is the one of the host's route which has the nearest part of the stretch.
        at_front = begin == start + 1 or (last < end - 1 and generator.random() < 0.5)
        anchor, beside = (
            (donor[begin - 1], stretch[0]) if at_front else (donor[last + 1], stretch[-1])
        )
        if anchor >= count:
            its_start = host[: np.argmax(host == beside)].max()  # Starts come in rising order.
            anchor = its_start if at_front else its_start + 1
        grafted = np.zeros(len(host), bool)
        grafted[stretch] = True
        rest = host[~grafted[host]]
        position = np.argmax(rest == anchor) + at_front
        return np.concatenate([rest[:position], stretch, rest[position:]])

    def _admit(self, newcomer: _Member, spacing: float) -> None:
        """Let it challenge its closest member if that is within `spacing`, else the worst."""
        if not self.members:
            return
        links = np.array([member.links for member in self.members])
        distances = _differ(newcomer.links, links).mean(axis=1)
        rival = int(distances.argmin())
        if distances[rival] > spacing:
            rival = int(np.argmax([member.latency for member in self.members]))
        if newcomer.latency < self.members[rival].latency:
            self.members[rival] = newcomer

    def _links(self, order: Ints) -> Ints:
        labels, links = self.label[order], np.zeros((2, len(order)), np.int64)
        links[0, order[1:]], links[1, order[:-1]] = labels[:-1], labels[1:]
        if self.layout.symmetric:
            links[:] = np.minimum(*links), np.maximum(*links)
        return links

    def _is_feasible(self, order: Ints) -> bool:
        return bool(self.layout.travel[order[:-1], order[1:]].max() < math.inf)


def _differ(links: Ints, others: Ints) -> Bools:
    """Tell which visits have other neighbours in `others`, which may be a stack of links."""
    unlike: Bools = links != others
    return unlike[..., 0, :] | unlike[..., 1, :]


def population_task(
    problem: Problem,
    best: Best,
    vehicles: list[int],
    generator: np.random.Generator,
    progress: Callable[[float], float],
) -> Task:
    """Improve `best` for ever, with these of the vehicles."""
    used_before = progress(0.0)
    population = _Population(problem, best, vehicles, generator)
    yield from population.prepare()
    yield from population.improve(population.whole.order, _FIRST_KICKS * problem.stop_count, _WARM)
    work = _EPOCH_KICKS * problem.stop_count * _KICK_WORK
    while True:
        yield from population.adopt()
        yield from _fitted_epoch(population, work, progress, used_before)
        work *= _GROWTH


def _fitted_epoch(
    population: _Population, work: float, progress: Callable[[float], float], used_before: float
) -> Task:
    """Run an epoch of this much work, or to the end if that leaves too little for a longer one."""
    began, used = population.work, progress(population.work)
    remaining = began * (1 - used) / (used - used_before) if used_before < used < 1 else math.inf
    if remaining > _GROWTH * work:
        return population.epoch(work, lambda: (population.work - began) / work)

    def share_used() -> float:
        by_budget = (progress(population.work) - used) / (1 - used)
        return max(by_budget, (population.work - began) / (2 * remaining))  # If we misjudged.

    return population.epoch(remaining, share_used)

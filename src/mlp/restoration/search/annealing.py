"""Anneal on the true cost, from the best plan, in ever longer rounds.

The threshold of a move is drawn first. On a tree, a move whose estimate exceeds it cannot be
accepted, so only the others are priced. On a mesh the estimate is no bound, so rounds take turns:
one keeps to the tree of the best plan's paths, and the next prices on the mesh itself.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints, as_ints
from _minlatency.jit import borrowing_kernel
from mlp.core import pricing
from mlp.core.problem import Problem, Routes
from mlp.core.random import RandomState, draw, draw_exponential, new_random_state
from mlp.core.tasks import SLICE_WORK, Best, Task
from mlp.restoration.search import prices, tours
from mlp.restoration.search.moves import draw_move
from mlp.restoration.search.prices import MeshPrices, TreePrices
from mlp.restoration.search.rules import Rules, distance_work, rules_of
from mlp.restoration.search.tours import Move, Tours
from mlp.restoration.sidney import outage_of, tree_of_parts

_MAX_POSITIONS = 30_000_000  # Crews × spots.
_MAX_MESH_PARTS = 3000  # On a larger mesh, every round keeps to a tree.
_UNFILTERED = 6  # On a mesh, one move in this many is priced whatever its estimate.
_HOTTEST, _HEATED_SPOTS = 0.5, 40  # With more spots, the heat falls in proportion.
_REHEATS, _COOLING = (1.0, 0.35, 2.5), 0.015  # Rounds begin at each of the first in turn.
_FIRST_MOVES = 300  # For each spot, in the first round.
_GROWTH = 1.3
_LONGEST_SHARE = 0.25  # Of the budget, for one round.
_FEWEST_STEPS = 12  # Of temperature, in a round.
_PERIODS = 64
_MOVE_WORK, _SPOT_WORK, _STEP_WORK, _CREW_WORK = 1.6e-7, 9e-9, 1e-4, 1e-4


class Walk(NamedTuple):
    """The state of the annealing."""

    tours: Tours
    move: Move
    tree: TreePrices
    mesh: MeshPrices
    on_mesh: bool
    outage: Floats  # One entry.
    stale_from: Ints  # By crew, for `tours.add_up`.
    random: RandomState


def annealing_work(problem: Problem) -> float:
    """Estimate the work before the first move; inf if the input is too large."""
    fits = len(problem.useful_vehicles()) * problem.stop_count <= _MAX_POSITIONS
    return distance_work(problem) if fits else math.inf


def annealing_task(
    problem: Problem, best: Best, seed: int, progress: Callable[[float], float]
) -> Task:
    """Improve `best.routes` until dropped. `progress` maps work to the share of the budget used."""
    assert best.routes is not None
    if not problem.stop_count:
        return
    in_use = [vehicle for vehicle, route in enumerate(best.routes) if len(route)]
    vehicles = as_ints(sorted({*in_use, *problem.useful_vehicles()}))
    rules = yield from rules_of(problem, vehicles)
    annealer = _Annealer(problem, best, vehicles, rules, np.random.default_rng(seed))
    used_before, work, number = progress(0.0), _FIRST_MOVES * problem.stop_count * _MOVE_WORK, 0
    while True:
        used, left = progress(annealer.work), math.inf
        if number and used_before < used < 1:
            budget = annealer.work / (used - used_before)
            work, left = min(work, _LONGEST_SHARE * budget), 0.97 * budget * (1 - used)
        yield from annealer.round(left if left < 1.5 * work else work, number)
        work, number = work * _GROWTH, number + 1


class _Annealer:
    """Rounds of annealing, each of which begins with the best plan."""

    def __init__(
        self,
        problem: Problem,
        best: Best,
        vehicles: Ints,
        rules: Rules,
        generator: np.random.Generator,
    ) -> None:
        self.problem, self.best, self.vehicles, self.rules = problem, best, vehicles, rules
        self.outage, count = outage_of(problem), problem.stop_count
        self.walk = Walk(
            tours.new_tours(problem.start[vehicles], count),
            tours.new_move(count),
            prices.tree_prices(self.outage.tree),
            prices.mesh_prices(self.outage),
            on_mesh=False,
            outage=np.zeros(1),
            stale_from=np.zeros(len(vehicles), np.int64),
            random=new_random_state(generator),
        )
        self.offer_work = _CREW_WORK * len(vehicles) + problem.network.table_work(1) * (
            not len(rules.table)
        )
        self.work = 0.0

    def round(self, work: float, number: int) -> Task:
        """Cool down once, in this much work."""
        assert self.best.routes is not None
        on_mesh = not self.outage.radial and len(self.outage.customers) <= _MAX_MESH_PARTS
        self.load(self.best.routes, on_mesh=on_mesh and number % 2 == 1)
        yield self._counted(self.offer_work)
        steps = max(_FEWEST_STEPS, math.ceil(work / SLICE_WORK))
        heats = np.geomspace(_REHEATS[number % len(_REHEATS)], _COOLING, steps)
        heats *= _HOTTEST * min(1.0, _HEATED_SPOTS / self.problem.stop_count)
        offered = self.work
        for heat in [*heats[:-1], 0.0]:
            temperature, period = self._temperatures()
            spent = _anneal(self.rules, self.walk, heat * temperature, period, work / steps)
            is_due = not heat or self.work - offered > 10 * self.offer_work
            if is_due and (self.cost < self.best.cutoff or not (heat or self.outage.radial)):
                self.best.offer(self.routes)
                spent, offered = spent + self.offer_work, self.work
            yield self._counted(spent + _STEP_WORK)

    def _counted(self, work: float) -> float:
        self.work += work
        return work

    @property
    def cost(self) -> float:
        """The objective of the present plan; on the tree of a mesh it may be more."""
        repairs = self.problem.distance_cost * self.problem.service.sum()  # The clocks count them.
        return float(self.walk.outage[0] + self.walk.tours.charge.sum() - repairs)

    @property
    def routes(self) -> Routes:
        """The present plan."""
        plan, routes = self.walk.tours, [self.vehicles[:0]] * self.problem.vehicle_count
        for crew, vehicle in enumerate(self.vehicles.tolist()):
            routes[vehicle] = plan.site[crew, 1 : plan.size[crew] + 1].copy()
        return routes

    def load(self, routes: Routes, *, on_mesh: bool) -> None:
        """Go on from these routes or, if they need a vehicle that is no crew, from the present."""
        if sum(len(routes[vehicle]) for vehicle in self.vehicles) < self.problem.stop_count:
            routes = self.routes
        plan, move, tree = self.walk.tours, self.walk.move, self.walk.tree
        move.kept[0] = 0
        for crew, vehicle in enumerate(self.vehicles.tolist()):
            route = routes[vehicle]
            if len(route) or plan.size[crew]:
                move.crew[0], move.size[0], move.site[0, 1 : len(route) + 1] = (
                    crew,
                    len(route),
                    route,
                )
                tours.drive(self.rules, plan, move, 0)
                plan.done[route] = move.done[0, 1 : len(route) + 1]
                tours.make(plan, move, 0)
        repairs, _ = pricing.repairs_in_turn(routes, [plan.done[route] for route in routes])
        if not (self.outage.radial or on_mesh):
            feeder = self.outage.flood(repairs).feeder
            tree = prices.tree_prices(tree_of_parts(self.outage, feeder))
        self.walk = walk = self.walk._replace(tree=tree, on_mesh=on_mesh)
        if on_mesh:
            walk.mesh.repairs[:] = repairs
            walk.outage[0] = prices.try_on_mesh(walk.mesh, plan.done)
            prices.keep_on_mesh(walk.mesh, plan, walk.stale_from)
        else:
            tree.on[:], tree.restorer[:], plan.weight[:] = 0.0, 0, 0.0
            move.size[0], move.site[0] = len(repairs), tree.spot
            walk.outage[0], logged = prices.try_on_tree(tree, plan.done, move, 1)
            prices.keep_on_tree(tree, logged, plan, walk.stale_from)
        walk.stale_from[:] = 1
        tours.add_up(plan, self.rules.service, walk.stale_from)

    def _temperatures(self) -> tuple[Floats, float]:
        """Return for each period what it costs to delay a crew by one spot, and their length."""
        plan, rules = self.walk.tours, self.rules
        period = float(plan.done.max()) / (_PERIODS - 1) or 1.0
        back = np.bincount(as_ints(plan.done[1:] / period), plan.weight[1:], _PERIODS)
        off = np.maximum(np.cumsum(back[::-1])[::-1], 0.0) / np.count_nonzero(plan.size)
        clocks = plan.sums[np.arange(len(plan.size)), plan.size, tours.CLOCK]
        mean_time = clocks.sum() / self.problem.stop_count
        return mean_time * (off + rules.return_weight + rules.distance_cost), period


@borrowing_kernel
def _anneal(rules: Rules, walk: Walk, temperature: Floats, period: float, budget: float) -> float:
    """Try moves until this much work is done, and return the work."""
    plan, move, random, work = walk.tours, walk.move, walk.random, 0.0
    while work < budget:
        work += _MOVE_WORK
        sides = draw_move(rules, plan, move, random)
        change, soonest = 0.0, np.inf
        for side in range(sides):
            change += tours.estimate(rules, plan, move, side)
            soonest = min(soonest, tours.time_at(rules, plan, move.crew[side], move.kept[side]))
        if sides:
            heat = temperature[int(min(soonest / period, len(temperature) - 1))]
            threshold = heat * draw_exponential(random)
            if change <= threshold or (walk.on_mesh and draw(random, _UNFILTERED) == 0):
                work += _SPOT_WORK * _try_move(rules, walk, sides, threshold)
    return work


@borrowing_kernel
def _try_move(rules: Rules, walk: Walk, sides: int, threshold: float) -> int:
    """Make the move if it is feasible and costs at most `threshold`. Return the spots handled."""
    plan, move, handled, charges = walk.tours, walk.move, 10, 0.0
    for side in range(sides):
        tours.spell_out(plan, move, side)
        handled += (move.size[side] - move.kept[side]) * (1 if len(rules.table) else 3)
        if not tours.drive(rules, plan, move, side):
            return int(handled)
        charges += move.charge[side] - plan.charge[move.crew[side]]
    for side in range(sides):
        tours.swap_times(plan, move, side)
    if walk.on_mesh:
        change, logged = prices.try_on_mesh(walk.mesh, plan.done) - walk.outage[0], 0
        handled += len(walk.mesh.customers) + len(walk.mesh.supply.head) // 2
    else:
        change, logged = prices.try_on_tree(walk.tree, plan.done, move, sides)
    if not change + charges <= threshold:
        prices.undo_on_tree(walk.tree, logged)
        for side in range(sides):
            tours.swap_times(plan, move, side)
        return int(handled + logged)
    walk.outage[0] += change
    for side in range(sides):
        tours.make(plan, move, side)
        tours.mark_stale(walk.stale_from, move.crew[side], move.kept[side] + 1)
    if walk.on_mesh:
        prices.keep_on_mesh(walk.mesh, plan, walk.stale_from)
    else:
        prices.keep_on_tree(walk.tree, logged, plan, walk.stale_from)
    return int(handled + logged + tours.add_up(plan, rules.service, walk.stale_from))

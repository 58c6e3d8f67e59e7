"""The annealing finds optima, keeps true accounts, and its estimate loses no move."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import assume, given, settings

from mlp.core import pricing
from mlp.core.tasks import Best, limited
from mlp.restoration.search import annealing, rules, tours
from mlp.restoration.search.moves import draw_move
from tests import brute_force
from tests.cases import dispatch_of
from tests.mlp.restoration.storms import any_storms, limited_storms, random_problem


def worst_start(case):
    """Return a `Best` with the dearest feasible plan, and the optimum."""
    dispatch = dispatch_of(case)
    costs = [(brute_force.objective(case, plan), plan) for plan in brute_force.plans(case)]
    costs = sorted((pair for pair in costs if pair[0] < math.inf), key=lambda pair: pair[0])
    assume(costs)
    best = Best(dispatch.problem())
    assert best.offer(dispatch.indexed(costs[-1][1]))
    return best, costs[0][0]


def anneal(best, work):
    sum(limited(annealing.annealing_task(best.problem, best, 0, lambda done: done / work), work))


@settings(max_examples=80)
@given(any_storms(max_spots=4))
def test_the_optimum_is_found_from_the_worst_plan(case):
    best, optimum = worst_start(case)
    anneal(best, 0.02)
    assert best.objective == pytest.approx(optimum, rel=1e-6)


def annealer_of(best):
    problem, vehicles = best.problem, np.arange(best.problem.vehicle_count)
    try:
        steps = rules.rules_of(problem, vehicles)
        while True:
            next(steps)
    except StopIteration as done:
        return annealing._Annealer(problem, best, vehicles, done.value, np.random.default_rng(0))


def check_accounts(best):
    annealer = annealer_of(best)
    for on_mesh in [True, False] if best.problem.outage.radial else [True]:
        annealer.load(best.routes, on_mesh=on_mesh)
        for heat in (1e4, 30.0, 0.0):
            annealing._anneal(annealer.rules, annealer.walk, np.array([heat]), 1.0, 1e-3)
            assert annealer.cost == pytest.approx(pricing.objective(best.problem, annealer.routes))


@settings(max_examples=80)
@given(limited_storms(max_spots=4))
def test_a_walk_keeps_every_limit_and_its_true_cost(case):
    assume(case.weight)
    check_accounts(worst_start(case)[0])


def dealt_out(problem):
    best = Best(problem)
    best.offer(np.array_split(problem.stops, problem.vehicle_count))
    return best


@pytest.mark.parametrize(("roads", "ties"), [(None, 0), ("points", 0), (None, 9)])
def test_so_it_does_without_a_table(monkeypatch, roads, ties):
    monkeypatch.setattr(rules, "affords_table", lambda _: False)
    check_accounts(dealt_out(random_problem(1, 40, [0, 9, 9], True, roads=roads, ties=ties)))


def test_rounds_have_a_length_though_the_clock_ran_before_the_first():
    problem, ticks = random_problem(0, 40, 3), itertools.count()
    timed, counted = dealt_out(problem), dealt_out(problem)
    task = annealing.annealing_task(problem, timed, 0, lambda done: next(ticks) / 1e6 + done / 0.1)
    sum(limited(task, 0.1))
    anneal(counted, 0.1)
    assert timed.objective < 1.02 * counted.objective


@pytest.mark.parametrize("seed", range(4))
def test_on_a_tree_the_estimate_is_a_bound_and_often_exact(seed):
    best = dealt_out(problem := random_problem(seed, 20, 1 + seed, closed=seed == 2))
    anneal(best, 0.001)
    annealer, exact = annealer_of(best), 0
    annealer.load(best.routes, on_mesh=False)
    plan, move = annealer.walk.tours, annealer.walk.move
    for _ in range(300):
        routes, estimate = annealer.routes, 0.0
        for side in range(sides := draw_move(annealer.rules, plan, move, annealer.walk.random)):
            estimate += tours.estimate(annealer.rules, plan, move, side)
            tours.spell_out(plan, move, side)
            crew, kept = move.crew[side], move.kept[side]
            routes[crew] = np.append(
                routes[crew][:kept], move.site[side, kept + 1 : move.size[side] + 1]
            )
        change = pricing.objective(problem, routes) - best.objective
        assert estimate <= change
        exact += sides and estimate == change != 0
    assert exact > 5

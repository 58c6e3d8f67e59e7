"""Ruin and recreate finds the optimum of small inputs, on a table and through regions."""

import math
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mlp
from mlp.core import pricing
from mlp.core.driver import Clock
from mlp.core.features import PENALTY
from mlp.core.problem import Problem
from mlp.core.tasks import Best, limited
from mlp.methods import catalogue
from mlp.methods.catalogue.entries import at_once
from mlp.methods.proving import tight_bounds
from mlp.methods.run import Run
from mlp.methods.selection import Algorithm, Job, Role
from mlp.model.dispatch import Dispatch
from mlp.search import vicinity
from mlp.search.ruin import regions, task
from tests import brute_force
from tests.cases import FLOATS, cases, dispatch_of
from tests.mlp.search.running import shuffled_routes

CASES = cases(own_starts=True, limits=True)


def searched(problem, work, enough):
    best = Best(problem)
    for _ in limited(task.ruin_task(problem, best, 0, lambda done: min(1.0, done / work)), work):
        if best.routes is not None and best.objective <= enough:
            break
    return best


def assert_finds_the_optimum(case):
    problem, optimum = dispatch_of(case).problem(), brute_force.optimum(case)
    best = searched(problem, 0.3 if optimum < math.inf else 0.01, optimum * (1 + 1e-9))
    assert best.objective == pytest.approx(optimum, rel=1e-9)
    if best.routes is None:
        breaches = pricing.schedule(problem, best.partial).breaches
        assert {breach.limit for breach in breaches} == {PENALTY}


@given(CASES | cases(own_starts=True, limits=True, numbers=FLOATS))
def test_finds_the_optimum_under_any_mix_of_limits(case):
    assert_finds_the_optimum(case)


@given(cases(kinds=("asymmetric",), limits=True), st.data())
def test_finds_the_optimum_around_forbidden_legs(case, data):
    size = len(case.distance)
    for u, v in permutations(range(size), 2):
        if v != (u + 1) % size and data.draw(st.booleans()):
            case.distance[u][v] = math.inf
    case = replace(case, ends=None, closed=False)
    try:
        dispatch_of(case).problem()
    except mlp.InputError:  # Some stop cannot be reached at all.
        assert math.isinf(brute_force.optimum(replace(case, penalty={})))
    else:
        assert_finds_the_optimum(case)


@given(CASES)
def test_serves_the_most_weight_under_huge_penalties(case):
    penalty = {stop: 10**9 * (10 * weight + 1) for stop, weight in case.weight.items()}
    case = replace(case, penalty=penalty)
    optimum = brute_force.optimum(case)
    assert searched(dispatch_of(case).problem(), 0.3, optimum).objective == optimum


@pytest.mark.parametrize("table", [True, False])
@given(case=CASES, data=st.data())
def test_any_initial_routes_are_mended(table, case, data):
    problem, initial = dispatch_of(case).problem(), data.draw(shuffled_routes(case))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(task, "affords_table", lambda _: table)
        patch.setattr(regions, "_FIRST_WORK", 2e-4)
        sum(task.insertion_task(problem, best := Best(problem), initial))
    assert best.objective <= pricing.objective(problem, initial)
    mended = best.partial if best.routes is None else best.routes
    assert all(breach.limit is PENALTY for breach in pricing.schedule(problem, mended).breaches)


@settings(max_examples=60)
@given(cases(own_starts=True, limits=True, max_nodes=12), st.integers(1, 4))
def test_regions_keep_the_limits_and_never_lose(case, free_stops):
    problem = dispatch_of(case).problem()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(regions, "_FREE_STOPS", free_stops)
        patch.setattr(regions, "_FIRST_WORK", 1e-4)
        patch.setattr(vicinity, "_KNOWN_NEIGHBOURS", 2)
        search, figures = regions.Regions(problem, Best(problem), np.random.default_rng(0)), []
        if problem.stop_count:
            sum(search.construct(None))
            for _ in limited(search.improve(lambda _: 0.0), 0.01):
                schedule = pricing.schedule(problem, search.known.routes)
                assert all(breach.limit is PENALTY for breach in schedule.breaches)
                missed = [breach.site for breach in schedule.breaches]
                cost = schedule.latency + schedule.charges
                figures.append((problem.weight[missed].sum(), len(missed), cost))
    assert figures == sorted(figures, reverse=True)


def planted(stops, vehicles, slack, network="points"):
    """Windows and capacities that one hidden plan, through stops at random, just keeps."""
    generator = np.random.default_rng(0)
    if network == "points":
        instance = mlp.Instance.from_points(generator.integers(0, 100, (stops + 1, 2)))
    else:  # A one-way ring with chords.
        sources = np.tile(np.arange(stops + 1), 3)
        targets = np.append(sources[: stops + 1] + 1, generator.integers(stops, size=2 * stops + 2))
        lengths = generator.integers(1, 20, len(sources))
        instance = mlp.Instance.from_edges(
            sources, targets % (stops + 1), lengths, 0, directed=True
        )
    plan = np.array_split(generator.permutation(stops) + 1, vehicles)
    times = pricing.schedule(Dispatch(instance, vehicles).problem(), plan).times
    starts = dict(zip(np.concatenate(plan).tolist(), np.concatenate(times).tolist(), strict=True))
    instance = instance.replace(
        demand=1,
        tw_early={stop: max(0, start - slack) for stop, start in starts.items()},
        tw_late={stop: start + slack for stop, start in starts.items()},
    )
    return instance, [mlp.Vehicle(capacity=len(plan[0]))] * vehicles


@pytest.mark.parametrize("network", ["points", "graph"])
def test_a_large_problem_is_solved_without_a_table(monkeypatch, network):
    problem = Dispatch(*planted(600, 20, 400, network)).problem()
    monkeypatch.setattr(task, "affords_table", lambda _: False)
    monkeypatch.setattr(vicinity, "MAX_TABLE_SITES", 0)
    monkeypatch.setattr("mlp.search.construct.first_routes.affords_table", lambda _: False)
    monkeypatch.setattr(Problem, "matrix", property(lambda _: pytest.fail("a table was built")))
    sum(task.feasibility_task(problem, best := Best(problem), 0))
    first = best.objective
    sum(limited(task.ruin_task(problem, best, 0, lambda _: 0.0), 0.3))
    assert pricing.objective(problem, best.routes) == best.objective < first < math.inf


@pytest.mark.parametrize("method", ["auto", "local-search"])
def test_tight_limits_are_met_alike_on_any_threads(method):
    instance, fleet = planted(40, 4, 25)
    one, two = (mlp.solve(instance, vehicles=fleet, method=method, threads=n) for n in (1, 2))
    assert one.routes == two.routes
    assert mlp.latency(instance, one.routes, vehicles=fleet) == one.latency


def test_a_bound_that_needs_routes_finds_some_under_a_time_limit(monkeypatch):
    run, seen = Run(Dispatch(*planted(30, 3, 25)), Clock(1e6)), []
    bound = Algorithm(
        "a bound",
        Role.TIGHT_BOUND,
        lambda problem, job: at_once(lambda best: seen.append(best.objective)),
        solves=run.problem.features,
        needs_routes=True,
    )
    monkeypatch.setattr(catalogue, "CATALOGUE", [bound])
    sum(tight_bounds(Job(run), run.best))
    assert seen == [pricing.objective(run.problem, run.best.routes)]
    assert not run.skipped

"""The kernels' sums and prices are those of `mlp.core.pricing`."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mlp.core import pricing
from mlp.core.features import PENALTY, SKILLS
from mlp.search.ruin.annealing import Annealer, cooling
from mlp.search.ruin.chains import Rates
from mlp.search.ruin.insertion import _price
from mlp.search.ruin.layouts import whole_layout
from tests.cases import cases, dispatch_of
from tests.mlp.search.running import shuffled_routes

CASES = cases(own_starts=True, limits=True, max_nodes=9).filter(lambda case: case.weight)


def loaded(problem, routes):
    layout = whole_layout(problem, np.arange(problem.vehicle_count))
    annealer = Annealer(layout, np.random.default_rng(0))
    sum(annealer.prepare())
    sum(annealer.load([route - 1 for route in routes]))
    return annealer


def breaks_a_limit(schedule):
    return any(breach.limit is not PENALTY for breach in schedule.breaches)


@given(CASES, st.data())
def test_totals_are_those_of_the_pricing(case, data):
    problem, routes = (
        dispatch_of(case).problem().without({SKILLS}),
        data.draw(shuffled_routes(case)),
    )
    annealer, schedule = loaded(problem, routes), pricing.schedule(problem, routes)
    totals = annealer.walk.kept.totals
    assert totals["latency"].sum() == schedule.latency
    assert totals["length"].sum() == schedule.distance
    assert annealer.within_limits != breaks_a_limit(schedule)


@given(CASES, st.data())
def test_an_insertion_costs_what_it_adds(case, data):
    problem, routes = (
        dispatch_of(case).problem().without({SKILLS}),
        data.draw(shuffled_routes(case)),
    )
    stop = data.draw(st.integers(1, problem.stop_count))
    others = [route[route != stop] for route in routes]
    before, after = loaded(problem, others), loaded(problem, routes)
    previous = after.walk.chains.links[stop - 1].before
    old, new = pricing.schedule(problem, others), pricing.schedule(problem, routes)
    warp = after.walk.chains.totals["warp"].sum() - before.walk.chains.totals["warp"].sum()

    rates = Rates(latency=1.0, length=3.0, overload=0.0, warp=1000.0, forbidden=0.0)
    price = _price(before.layout, before.walk.chains, rates, stop - 1, previous, math.inf)
    expected = new.latency - old.latency + 3 * (new.distance - old.distance) + 1000 * warp
    assert price == pytest.approx(expected)


@given(CASES)
def test_the_sums_and_the_record_stay_true_while_searching(case):
    problem = dispatch_of(case).problem()
    annealer = loaded(problem, [problem.stops[:0]] * problem.vehicle_count)
    sum(annealer.anneal_across_limits(cooling(5.0, 1.0, iter([0.0, 0.5, 0.9, 1.0]).__next__)))
    for name in ("after", "vehicle", "finish"):
        served = annealer.walk.kept.links["vehicle"] >= 0
        kept, working = annealer.walk.kept.links[name], annealer.walk.chains.links[name]
        assert np.array_equal(kept[served], working[served])
    schedule = pricing.schedule(problem, [route + 1 for route in annealer.record])
    assert not breaks_a_limit(schedule)
    status = annealer.status
    assert status.best_cost + status.best_penalty == schedule.latency + schedule.charges
    assert (status.best_need > 0) == bool(schedule.breaches)

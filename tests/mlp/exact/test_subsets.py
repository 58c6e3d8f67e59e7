import math
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mlp
from mlp.core.tasks import InfeasibleError
from mlp.exact import sharing, timed_routes
from mlp.exact.subsets import MAX_STOPS, subset_task, subset_work
from mlp.model.dispatch import Dispatch
from tests import brute_force
from tests.cases import FLOATS, cases, dispatch_of
from tests.mlp.bounds.limited import limited_case
from tests.mlp.exact.running import assert_proves_optimum, finish

ANY_CASE = cases() | cases(own_starts=True) | cases(numbers=FLOATS, own_starts=True)
LIMITED = cases(max_nodes=6, own_starts=True, limits=True) | cases(
    max_nodes=6, numbers=FLOATS, own_starts=True, limits=True
)
FLEETS = cases(max_nodes=6, max_vehicles=5) | cases(
    max_nodes=6, max_vehicles=5, numbers=FLOATS, own_starts=True
)


@given(ANY_CASE)
def test_it_proves_the_optimum(case):
    assert_proves_optimum(subset_task, case)


@given(FLEETS)
def test_prices_lose_no_optimum(case):
    with patch.object(sharing, "_MIN_PRICED_STOPS", 0):
        assert_proves_optimum(subset_task, case)


@given(cases(kinds=["asymmetric"], max_nodes=6, own_starts=True), st.data())
def test_forbidden_legs_are_avoided_or_reported(case, data):
    nodes = st.integers(0, len(case.distance) - 1)
    for source, target in data.draw(st.lists(st.tuples(nodes, nodes), max_size=25)):
        case.distance[source][target] = math.inf if source != target else 0
    with patch.object(sharing, "_MIN_PRICED_STOPS", data.draw(st.sampled_from([0, 99]))):
        if brute_force.optimum(case) < math.inf:
            assert_proves_optimum(subset_task, case)
            return
        with pytest.raises(InfeasibleError) as caught:
            finish(subset_task, dispatch_of(case).problem())
    assert len(caught.value.sites) > 0


@settings(max_examples=max(250, settings().max_examples))
@given(LIMITED, st.sampled_from([0, 99]))
def test_any_mix_of_limits_is_solved_or_proved_impossible(case, priced_from):
    with patch.object(sharing, "_MIN_PRICED_STOPS", priced_from):
        if brute_force.optimum(case) < math.inf:
            assert_proves_optimum(subset_task, case)
            return
        with pytest.raises(InfeasibleError) as caught:
            finish(subset_task, dispatch_of(case).problem())
    assert caught.value.proved
    blamed = dispatch_of(case).stop_labels(caught.value.sites)
    assert blamed
    assert not set(blamed) & set(case.penalty)


@pytest.mark.parametrize("seed", range(6))
def test_huge_penalties_swallow_no_latency(seed):
    case, _ = limited_case(seed, 6, 2, ["capacity", "tw_late"])
    case.capacity = {vehicle: most // 2 for vehicle, most in case.capacity.items()}
    case.distance = [[round(min(leg, 999)) for leg in row] for row in case.distance]
    case.tw_late = {stop: math.ceil(time) for stop, time in case.tw_late.items()}
    case.penalty = dict.fromkeys(case.weight, 10**13)
    best = finish(subset_task, dispatch_of(case).problem())
    assert best.objective == brute_force.optimum(case) > 10**13


def test_it_claims_nothing_if_the_fronts_outgrow_memory():
    case, _ = limited_case(0, 6, 2, ["tw_early"])
    with patch.object(timed_routes, "_MAX_LABELS", 20):
        best = finish(subset_task, dispatch_of(case).problem())
    assert (best.routes, best.lower_bound) == (None, 0)


@pytest.mark.parametrize("vehicles", [4, [0, 3, mlp.Vehicle(5, available=20), 5]])
def test_prices_agree_with_the_plain_program_on_fourteen_stops(vehicles):
    points = np.random.default_rng(1).integers(0, 100, (15, 2))
    instance = mlp.Instance.from_points(points, rounding="floor")
    problem = Dispatch(instance, vehicles, closed=True).problem()
    priced = finish(subset_task, problem)
    with patch.object(sharing, "_MIN_PRICED_STOPS", 99):
        assert priced.objective == priced.lower_bound == finish(subset_task, problem).objective


def test_work_is_infinite_past_the_limit():
    def work(stops):
        return subset_work(Dispatch(mlp.Instance.from_matrix(np.ones((stops + 1,) * 2))).problem())

    assert work(10) < 0.01 < work(MAX_STOPS) < math.inf == work(MAX_STOPS + 1)

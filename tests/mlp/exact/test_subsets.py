import math
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mlp
from mlp.core.tasks import InfeasibleError
from mlp.exact import sharing
from mlp.exact.subsets import MAX_STOPS, subset_task, subset_work
from mlp.model.dispatch import Dispatch
from tests import brute_force
from tests.cases import FLOATS, cases, dispatch_of
from tests.mlp.exact.running import assert_proves_optimum, finish

ANY_CASE = cases() | cases(own_starts=True) | cases(numbers=FLOATS, own_starts=True)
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

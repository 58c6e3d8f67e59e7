"""The Lagrangian bound with capacities, skills, ends, penalties and a cost on travel."""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mlp
from mlp.bounds.lagrangian import loads, task
from mlp.bounds.lagrangian.relaxation import Relaxation
from mlp.bounds.lagrangian.task import lagrangian_task
from mlp.core.tasks import Best
from mlp.model.dispatch import Dispatch
from tests import brute_force
from tests.cases import at_most, dispatch_of
from tests.mlp.bounds.limited import assert_proves, limited_case, limited_cases

UNTIMED = ["capacity", "skills", "penalty", "ends", "distance_cost"]
LOADED = limited_cases(UNTIMED, always=["capacity"], vehicles=[2, 3])


@given(limited_cases(UNTIMED))
def test_any_mix_is_proved(case_and_plan):
    assert_proves(lagrangian_task, *case_and_plan)


@given(LOADED, st.sampled_from([16, 256]))
def test_the_graph_of_loads_loses_no_optimum(case_and_plan, units):
    def overloads(relaxation, _):
        return np.isfinite(relaxation.capacity).any()

    with (
        patch.object(Relaxation, "overloads", overloads),
        patch.object(loads, "_MAX_UNITS", units),
    ):
        assert_proves(lagrangian_task, *case_and_plan)


@given(LOADED)
def test_the_enumeration_alone_keeps_the_capacities(case_and_plan):
    with patch.object(loads, "_MIN_UNITS", 10**9):
        assert_proves(lagrangian_task, *case_and_plan)


@pytest.mark.parametrize("seed", range(12))
def test_a_graph_that_is_too_large_lowers_the_aim(seed):
    case, plan = limited_case(seed, 6, 2, ["capacity"])
    dispatch = dispatch_of(case)
    best = Best(dispatch.problem())
    best.offer(dispatch.indexed(plan))
    with patch.object(loads, "ROOMY_ARCS", 25):
        sum(lagrangian_task(best.problem, best))
    assert best.lower_bound > 0
    assert at_most(best.lower_bound, brute_force.optimum(case))


def test_the_layers_of_loads_raise_the_bound_if_no_graph_fits():
    # Three stops lie together far out, but each vehicle can carry only one of them.
    distance = [[0, 9, 9, 9, 1], [9, 0, 0, 0, 9], [9, 0, 0, 0, 9], [9, 0, 0, 0, 9], [1, 9, 9, 9, 0]]
    instance = mlp.Instance.from_matrix(distance, demand={1: 3, 2: 3, 3: 3, 4: 1})
    best = Best(Dispatch(instance, [mlp.Vehicle(capacity=4)] * 3).problem())
    best.offer([np.array([1, 4]), np.array([2]), np.array([3])])
    no_search = patch.object(task, "search_branches", lambda *_, **__: iter(()))
    with no_search, patch.object(loads, "ROOMY_ARCS", 1):
        sum(lagrangian_task(best.problem, best))
    assert best.lower_bound == 9 + 9 + 1 + 10 > mlp.solve(instance, vehicles=3).latency

import math
from unittest.mock import patch

from hypothesis import assume, given, settings
from hypothesis import strategies as st

import mlp
from mlp.bounds import limits
from mlp.bounds.quick.bound import quick_bound
from mlp.bounds.quick.earliest import earliest_service_bound
from mlp.core import pricing
from mlp.core.features import ENDS, LIMITS, TIME_LIMITS
from mlp.model.dispatch import Dispatch
from tests import brute_force
from tests.cases import FLOATS, at_most, cases, dispatch_of

LIMITED = cases(max_nodes=5, own_starts=True, limits=True) | cases(
    max_nodes=5, own_starts=True, limits=True, numbers=FLOATS
)
MANY = settings(max_examples=max(200, settings().max_examples))


@MANY
@given(LIMITED, st.sampled_from([-1, 1]))
def test_the_quick_bounds_hold(case, work):
    problem, optimum = dispatch_of(case).problem(), brute_force.optimum(case)
    with patch.object(limits, "_MAX_WORK", work):
        assert at_most(earliest_service_bound(problem), optimum)
    if not case.penalty:
        assert at_most(quick_bound(problem.without(LIMITS | {ENDS}))[0], optimum)


@given(LIMITED)
def test_no_feasible_plan_costs_more_with_times_in_legs(case):
    dispatch = dispatch_of(case)
    problem = dispatch.problem()
    assume(problem.stop_count)
    relaxed = limits.with_times_in_legs(problem, TIME_LIMITS)
    assert not relaxed.features & TIME_LIMITS
    for plan in brute_force.plans(case):
        if (objective := brute_force.objective(case, plan)) < math.inf:
            assert at_most(pricing.objective(relaxed, dispatch.indexed(plan)), objective)


def test_legs_are_dropped_and_lengthened():
    instance = mlp.Instance.from_matrix(
        [[0, 1, 1], [1, 0, 1], [1, 1, 0]], tw_early={1: 0, 2: 10}, tw_late={1: 4, 2: 20}
    )
    relaxed = limits.with_times_in_legs(Dispatch(instance).problem(), TIME_LIMITS)
    assert relaxed.matrix[:, 1:].tolist() == [[1, 10], [0, 6], [math.inf, 0]]


def test_each_stop_pays_its_earliest_service_or_its_penalty():
    values = {"tw_early": {1: 5, 2: 0, 3: 0}, "penalty": {3: 2}, "service_time": 1}
    road = mlp.Instance.from_edges([0, 1, 2], [1, 2, 3], [1, 1, 1], 0, **values)
    assert earliest_service_bound(Dispatch(road).problem()) == 6 + 3 + 2
    with_cost = Dispatch(road, unit_distance_cost=10).problem()
    assert math.isclose(earliest_service_bound(with_cost), 6 + 3 + 2 + 2 * 10)

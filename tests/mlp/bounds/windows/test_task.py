import math
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import mlp
from mlp.bounds.infeasibility import prove_infeasible
from mlp.bounds.windows import paths
from mlp.bounds.windows.task import refuting_task, timed_paths_task
from mlp.core import pricing
from mlp.core.features import TIME_LIMITS
from mlp.core.tasks import Best
from mlp.model.dispatch import Dispatch
from tests import brute_force
from tests.cases import FLOATS, LIMITS, at_most, cases, dispatch_of
from tests.mlp.bounds.limited import assert_proves, limited_case, limited_cases

TIMED = st.one_of([limited_cases(LIMITS, [name]) for name in ("tw_early", "tw_late", "shift_end")])


@given(TIMED, st.sampled_from([2, 64, 1024]))
def test_any_mix_is_proved_on_any_clock(case_and_plan, ticks):
    with patch.object(paths, "_TICKS", ticks), patch.object(paths, "_LISTING_TICKS", ticks):
        assume(dispatch_of(case_and_plan[0]).problem().features & TIME_LIMITS)
        assert_proves(timed_paths_task, *case_and_plan)


@given(
    cases(max_nodes=5, own_starts=True, limits=True)
    | cases(max_nodes=5, own_starts=True, limits=True, numbers=FLOATS)
)
def test_ties_zeros_and_wild_floats_give_no_false_bound(case):
    case.tw_early = case.tw_early or dict.fromkeys(set(case.weight) - set(case.tw_late), 1)
    dispatch = dispatch_of(case)
    best = Best(dispatch.problem())
    assume(best.problem.features & TIME_LIMITS)
    assume(any(best.offer(dispatch.indexed(plan)) for plan in brute_force.plans(case)))
    sum(timed_paths_task(best.problem, best))
    assert at_most(best.lower_bound, brute_force.optimum(case))
    assert best.lower_bound >= 0.99 * best.objective


@given(TIMED, st.sampled_from([0.7, 0.9, 1]))
def test_without_routes_it_finds_some_or_proves_that_there_are_none(case_and_plan, share):
    case = case_and_plan[0]
    for vehicle, time in case.shift_end.items():
        case.shift_end[vehicle] = max(share * time, case.fleet[vehicle][1])
    for stop, time in case.tw_late.items():
        case.tw_late[stop] = max(share * time, case.tw_early.get(stop, 0))
    best, optimum = Best(dispatch_of(case).problem()), brute_force.optimum(case)
    sum(refuting_task(best.problem, best))
    assert at_most(best.lower_bound, optimum)
    assert (best.routes is None) == (optimum == math.inf)
    assert best.routes is not None or best.lower_bound > pricing.most_objective(best.problem)


def test_solve_proves_what_the_quick_arguments_miss():
    # A vehicle has time for two of the five urgent stops, though a leg from another looks short.
    distance = np.full((26, 26), 2)
    distance[6, :] = 1
    deadlines = {stop: 4 if stop < 6 else 60 for stop in range(1, 26)}
    opens = {stop: 10 * (stop > 5) for stop in deadlines}
    instance = mlp.Instance.from_matrix(distance, tw_early=opens, tw_late=deadlines)
    assert prove_infeasible(Dispatch(instance, 2).problem()) is None
    with pytest.raises(mlp.InfeasibleError, match="no routes serve every stop") as raised:
        mlp.solve(instance, vehicles=2, threads=1)
    assert raised.value.proved


@pytest.mark.parametrize("limit", [("_PATH_LABELS", 12), ("_LISTING_BYTES", 2000)])
@pytest.mark.parametrize("seed", range(8))
def test_the_bound_holds_when_memory_runs_out(seed, limit):
    case, plan = limited_case(seed, 6, 2, ["tw_early", "shift_end"])
    dispatch = dispatch_of(case)
    best = Best(dispatch.problem())
    best.offer(dispatch.indexed(plan))
    with patch.object(paths, *limit):
        sum(timed_paths_task(best.problem, best))
    assert best.lower_bound > 0
    assert at_most(best.lower_bound, brute_force.optimum(case))

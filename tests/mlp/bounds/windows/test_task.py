from unittest.mock import patch

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from mlp.bounds.windows import paths
from mlp.bounds.windows.task import timed_paths_task
from mlp.core.features import TIME_LIMITS
from mlp.core.tasks import Best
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

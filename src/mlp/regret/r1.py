"""LP (R1) of Friggstad and Swamy: for each end v, a preflow that meets v's deadline."""

from _minlatency.arrays import Ints
from mlp.core.driver import Clock
from mlp.core.lp import Program, Terms
from mlp.regret.problem import Incumbent, RegretProblem
from mlp.regret.rounding import Support, support_of_paths
from mlp.regret.trees import region_to
from mlp.rooted_paths.preflows import Preflow, share_visits, solve_lazily

_LEAST_VALUE = 1e-7


def solve_r1(problem: RegretProblem, best: Incumbent, clock: Clock) -> Support | None:
    """Certify the LP's value and pack its preflows; return None if time runs out."""
    program, preflows = Program(certified=True), []
    for end in range(1, len(problem.cost)):
        if clock.remaining <= 0:
            return None
        preflows.append(_preflow_to(program, problem, end))
    visits = [Terms(preflow.region.sites[1:] - 1, preflow.z[1:], 1) for preflow in preflows]
    program.add_rows(problem.stop_count, *visits, lower=1)
    solved = solve_lazily(program, [preflow.add_cuts for preflow in preflows], clock)
    best.certify(program.lower_bound(), "r1")
    if not solved:
        return None
    weighted: list[tuple[float, Ints]] = []
    for preflow in preflows:
        if (value := program.values[preflow.value]) > _LEAST_VALUE:
            weighted += [(value * share, path[1:]) for share, path in preflow.paths(clock)]
    return support_of_paths(problem, weighted) if clock.remaining > 0 else None


def _preflow_to(program: Program, problem: RegretProblem, end: int) -> Preflow:
    region = region_to(problem, end)
    preflow = Preflow(program, region, 1.0 * (region.sites == end))
    deadline = float(problem.deadline[end])
    if deadline:
        program.add_rows(1, preflow.length(deadline), Terms(0, preflow.value, -1), upper=0)
    share_visits(program, [preflow])
    return preflow

"""Proving by a bound that no routes exist, while the search finds none."""

from mlp.core.features import TIME_LIMITS
from mlp.core.tasks import Best, Task, limited
from mlp.methods.catalogue.bounds import timed_paths
from mlp.methods.opening import awaiting_routes
from mlp.methods.run import Run

_SHARE = 0.15  # Of a time limit or, without one,
_WORK = 2.0  # this much.


def refuting(run: Run, best: Best) -> Task:
    """Under windows or shifts, help the search for a while, then try to prove its task hopeless."""
    problem = run.problem
    if best.routes is not None or not problem.features & TIME_LIMITS or timed_paths.lacks(problem):
        return
    from mlp.bounds.windows.task import refuting_task, timed_paths_work

    work = _SHARE * run.clock.remaining if run.timed else _WORK
    if timed_paths_work(problem) <= work:
        yield from limited(awaiting_routes(run, best), work / 2)
        if best.routes is None:
            yield from limited(refuting_task(problem, best), work)

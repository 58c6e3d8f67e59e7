"""The first steps that "auto", "exact" and "local-search" share."""

from collections.abc import Callable

from mlp.bounds.quick.bound import quick_bound
from mlp.core.problem import Problem, Routes
from mlp.core.tasks import Best, Task
from mlp.exact.paths import path_task, path_work
from mlp.exact.subsets import subset_task, subset_work
from mlp.methods.run import Run
from mlp.search.construct.first_routes import first_routes


def open_run(run: Run, initial: Routes | None) -> None:
    """Find first routes and a first bound, in near-linear time."""
    offer_first_routes(run, initial)
    run.best.certify(*quick_bound(run.problem))


def offer_first_routes(run: Run, initial: Routes | None) -> None:
    """Start from the better of the user's routes, completed, and our own."""
    problem, best = run.problem, run.best
    if initial is not None:
        best.offer(initial if _serves_all(problem, initial) else first_routes(problem, initial))
    tree = problem.tree
    if tree is not None:
        from mlp.search.tree.smith import smith_routes

        best.offer(smith_routes(problem))
    if best.routes is None or (tree is None and initial is not None):
        best.offer(first_routes(problem))


def _serves_all(problem: Problem, routes: Routes) -> bool:
    return sum(map(len, routes)) == problem.stop_count


def dynamic_program(problem: Problem) -> tuple[float, Callable[[Problem, Best], Task]]:
    """Return the work of the quicker exact program (inf if neither applies), and its task."""
    programs = [(subset_work(problem), subset_task), (path_work(problem), path_task)]
    return min(programs, key=lambda program: program[0])


def solve_if_instant(run: Run, most_work: float) -> bool:
    """Run an exact program if it takes at most `most_work`; tell whether the run is over."""
    work, task = dynamic_program(run.problem)
    if work > most_work:
        return False
    run.ratio = 1.0
    run.drive(task(run.problem, run.best))
    return run.should_stop() and run.best.routes is not None

"""Method "local-search", and the search lanes of the other methods."""

import math
from functools import cache, partial

from mlp.bounds.quick.bound import quick_bound
from mlp.core.problem import Routes
from mlp.core.tasks import Best, Task, limited
from mlp.methods.lanes import Lane, progress_of, run_lanes
from mlp.methods.opening import offer_first_routes, open_run
from mlp.methods.run import Run
from mlp.search.iterated import default_work, search_task
from mlp.search.sizes import affords_table

_WORK_BEFORE_BOUND = 0.1  # The first gains are the largest, so the bound waits for them.
_MAX_SEARCHES = 8  # More independent searches add memory, and hardly any quality.


def local_search_method(run: Run, initial: Routes | None) -> None:
    """Improve the first routes; the bound is the quick one."""
    run.work_planned = default_work(run.problem)
    if not affords_table(run.problem):  # The bound takes a while, and must fit in the time.
        open_run(run, initial)
        run_lanes(run, search_lanes(run, run.threads))
        return
    offer_first_routes(run, initial)
    bound = cache(partial(quick_bound, run.problem))

    def search_then_bound(best: Best) -> Task:
        search = searching(run, 0, best)
        yield from limited(search, _WORK_BEFORE_BOUND)
        best.certify(*bound())
        yield from search

    with run.running():
        run_lanes(run, [Lane(run, search_then_bound), *search_lanes(run, run.threads)[1:]])
    run.best.certify(*bound())


def search_lanes(run: Run, threads: int, share: float = 1.0) -> list[Lane]:
    """Return one search or, under a time limit, one with its own seed for each thread."""
    count = max(1, min(threads, _MAX_SEARCHES)) if _takes_many(run) else 1
    return [Lane(run, partial(searching, run, stream), share) for stream in range(count)]


def _takes_many(run: Run) -> bool:
    """Searches through windows would only overwrite each other's gains."""
    return run.timed and affords_table(run.problem)


def searching(run: Run, stream: int, best: Best) -> Task:
    """Search until the time is up or, without a limit, for the default work."""
    problem = run.problem
    work = math.inf if run.timed else default_work(problem)
    seed = run.seed * (_MAX_SEARCHES + 1) + stream
    if problem.tree is not None and stream == 0:
        from mlp.search.tree.subtrees import subtree_task

        yield from limited(subtree_task(problem, best, seed), work)
    yield from limited(search_task(problem, best, seed, progress_of(run, work)), work)


def another_search(run: Run, best: Best) -> Task:
    """Use a thread that has nothing else left to do before the time is up."""
    if run.threads > 1 and _takes_many(run):
        yield from searching(run, _MAX_SEARCHES, best)

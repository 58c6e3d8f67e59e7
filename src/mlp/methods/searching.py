"""Method "local-search", and the search lanes of the other methods."""

import math
from functools import cache, partial

from mlp.core.problem import Routes
from mlp.core.tasks import Best, Task, limited
from mlp.methods.catalogue import candidates
from mlp.methods.catalogue.routes import MAX_SEARCHES
from mlp.methods.lanes import Lane, run_lanes
from mlp.methods.opening import certify_quickly, offer_first_routes, refuse_impossible
from mlp.methods.run import Run
from mlp.methods.selection import Job, Role
from mlp.search.iterated import default_work
from mlp.search.sizes import affords_table

_WORK_BEFORE_BOUND = 0.1  # The first gains are the largest, so the bound waits for them.


def local_search_method(run: Run, initial: Routes | None) -> None:
    """Improve the first routes; the bound is the quick one."""
    refuse_impossible(run)
    run.work_planned = default_work(run.problem)
    offer_first_routes(run, initial)

    @cache
    def bound() -> Best:
        found = Best(run.problem)
        certify_quickly(run, found)
        return found

    def search_then_bound(best: Best) -> Task:
        search = searching(run, 0, best)
        yield from limited(search, _WORK_BEFORE_BOUND)
        best.adopt(bound())
        yield from search

    if not affords_table(run.problem):  # The bound takes a while, and must fit in the time.
        run.best.adopt(bound())
    with run.running():
        run_lanes(run, [Lane(run, search_then_bound), *search_lanes(run, run.threads)[1:]])
    run.best.adopt(bound())


def search_lanes(run: Run, threads: int, share: float = 1.0) -> list[Lane]:
    """Return one search or, under a time limit, one with its own seed for each thread."""
    count = max(1, min(threads, MAX_SEARCHES)) if _takes_many(run) else 1
    return [Lane(run, partial(searching, run, stream), share) for stream in range(count)]


def _takes_many(run: Run) -> bool:
    """Searches through regions would only overwrite each other's gains."""
    return run.timed and affords_table(run.problem)


def searching(run: Run, stream: int, best: Best) -> Task:
    """Search until the time is up or, without a limit, for the default work."""
    work = math.inf if run.timed else default_work(run.problem)
    for search in candidates(Role.SEARCH, run):
        plan = search.plan(Job(run, work, stream))
        if math.isfinite(plan.work):
            yield from limited(plan.task(best), work)


def another_search(run: Run, best: Best) -> Task:
    """Use a thread that has nothing else left to do before the time is up."""
    if run.threads > 1 and _takes_many(run):
        yield from searching(run, MAX_SEARCHES, best)

"""Routes for a damaged network from the catalogue's algorithms for plain problems.

They run on a **stand-in**: the same sites, crews and limits, with Sidney's weights and no damage.
What they find is offered at its true cost.
"""

from copy import copy

from mlp.core.driver import Clock
from mlp.core.features import LIMITS
from mlp.core.tasks import Best, Task, limited
from mlp.methods.opening import offer_first_routes
from mlp.methods.run import Run
from mlp.methods.searching import searching
from mlp.methods.selection import Job
from mlp.restoration.sidney import sidney_problem
from mlp.search.iterated import default_work

_SHARE, _SHARE_WITH_LIMITS = 0.2, 0.5  # Of the work, or of the time, before the true search.
_WORK_BETWEEN_OFFERS = 0.1


def _stand_in(run: Run) -> Run:
    other = copy(run)
    other.problem = sidney_problem(run.problem)
    other.best, other.skipped, other.ruled_out = Best(other.problem), [], {}
    return other


def _pass_on(found: Best, best: Best) -> None:
    if found.routes is not None:
        best.offer(found.routes)
    elif found.partial is not None:
        best.offer_partial(found.partial)


def offer_stand_in_routes(job: Job, best: Best) -> None:
    """Offer the stand-in's first routes, which complete any that the user gave."""
    run = _stand_in(job.run)
    run.clock = Clock(0)  # Any long search for feasible routes is left to the real run.
    offer_first_routes(run, job.initial)
    _pass_on(run.best, best)


def stand_in_search(job: Job, best: Best, *, whole: bool) -> Task:
    """Search the stand-in for a share of the job, or for the `whole` of it."""
    assert best.routes is not None
    run, work = _stand_in(job.run), job.work
    if not whole:
        share = _SHARE_WITH_LIMITS if run.problem.features & LIMITS else _SHARE
        work = min(share * min(work, run.clock.remaining / 2), default_work(run.problem))
        run.clock = (
            Clock()
        )  # So that its searches fit themselves to this work, and not to the time.
    found, since = run.best, 0.0
    found.offer(best.routes)
    offered = found.routes
    for done in limited(searching(run, job.stream, found, work=work), work):
        since += done
        if found.routes is not offered and since > _WORK_BETWEEN_OFFERS:
            _pass_on(found, best)
            offered, since = found.routes, 0.0
        yield done
    _pass_on(found, best)

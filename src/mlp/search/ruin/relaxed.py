"""Shape long routes by the local search, as though the limits that it lacks were absent.

Insertions are poor at the overall shape of a long route. Where the limits are loose, good routes
without them are feasible, or soon mended.
"""

from collections.abc import Callable

from mlp.core.features import CAPACITY, DEMAND, ENDS, LIMITS, PENALTY
from mlp.core.problem import Problem
from mlp.core.tasks import Best, Task, limited
from mlp.search.iterated import search_task
from mlp.search.ruin.task import insertion_task

_FEWEST_STOPS = 40  # For each vehicle.
_FIRST_WORK, _MOST_COUNTED_STOPS = 1e-4, 2000  # For each stop, until the first mending.
_GROWTH, _LONGEST_ROUND = 2, 8  # Of the work between mendings; the second relative to the first.
_MOST_LOSS, _MOST_FAILURES = 0.05, 2  # So often in a row may mended routes be so much worse ...
_MOST_MENDING = 1.3  # ... than the best, or cost this multiple of the relaxed ones.


def has_long_routes(problem: Problem) -> bool:
    """Tell whether routes are long, and serve every stop."""
    is_long = problem.stop_count >= _FEWEST_STOPS * problem.vehicle_count
    return is_long and PENALTY not in problem.features


def relaxed_task(
    problem: Problem, best: Best, seed: int, progress: Callable[[float], float]
) -> Task:
    """Improve `best.routes`, which must be feasible, until the limits prove too tight for this."""
    assert best.routes is not None
    relaxed = Best(problem.without(LIMITS - {DEMAND, CAPACITY} | {ENDS}))
    relaxed.offer(best.routes)
    search = search_task(relaxed.problem, relaxed, seed, progress)
    work, failures = _FIRST_WORK * min(problem.stop_count, _MOST_COUNTED_STOPS), 0
    tried, mended, longest = relaxed.routes, Best(problem), _LONGEST_ROUND * work
    while failures < _MOST_FAILURES:
        yield from limited(search, work)
        work, loss_allowed = min(_GROWTH * work, longest), 0.0
        if relaxed.routes is not tried:
            tried, mended, loss_allowed = relaxed.routes, Best(problem), _MOST_LOSS
            assert tried is not None
            if not mended.offer(tried):
                yield from insertion_task(problem, mended, tried)
            best.adopt(mended)
        most = min((1 + loss_allowed) * best.objective, _MOST_MENDING * relaxed.objective)
        failures = failures + 1 if mended.objective > most else 0

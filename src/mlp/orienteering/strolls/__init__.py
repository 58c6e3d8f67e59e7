"""Orienteering through paths of small excess, on symmetric and directed input.

It follows Chekuri, Korula and Pál, "Improved Algorithms for Orienteering and Related Problems",
with IterPCA as the tree routine. Their ratio of 2 + δ needs thousands of guessed sites, so here δ
is measured: the ratio reported is the bound over the reward.
"""

from collections.abc import Iterable, Iterator

from mlp.core.driver import Clock
from mlp.orienteering import excess
from mlp.orienteering.guesses import Guesses
from mlp.orienteering.incumbent import Incumbent
from mlp.orienteering.lp.pivots import tighten
from mlp.orienteering.search.halving import SuccessiveHalving
from mlp.orienteering.shortcuts import best_stretch
from mlp.orienteering.strolls.merging import merged_order

_SEARCH_WORK_PER_SITE = 2e-3


def solve_strolls(best: Incumbent, clock: Clock) -> Iterator[float | None]:
    """Offer the best stretch of each path of small excess, and certify the paths' bounds."""
    problem = best.problem
    yield from Guesses(best).run(thorough=False)
    yield from _sweep(best, excess.by_last_stop(problem), parts=1)
    if problem.end is not None:
        yield from _sweep(best, excess.by_halves(problem, problem.end), parts=2)
    elif problem.max_regret is None and best.route[-1]:  # Only the best end so far: no bound.
        yield from _sweep(best, excess.by_halves(problem, int(best.route[-1])), parts=None)
    if problem.directed:
        yield from _directed_steps(best, clock)


def _directed_steps(best: Incumbent, clock: Clock) -> Iterator[float | None]:
    """Merge cycles; then, since unfolding has no ratio here, improve both route and bound."""
    problem = best.problem
    inner = problem.inner_by_detour
    for doublings in range(1, problem.size.bit_length() + 1):
        order = merged_order(problem, inner, 2**doublings, problem.budget)
        best.offer(best_stretch(problem, order))
        yield None
    yield from SuccessiveHalving(best, seed=0).run(_SEARCH_WORK_PER_SITE * problem.size)
    yield from tighten(best, clock)


def _sweep(best: Incumbent, guesses: Iterable[excess.Guess], parts: int | None) -> Iterator[None]:
    """Try guesses of which one holds at least 1 / `parts` of the best route's inner reward."""
    most = 0.0
    for guess in guesses:
        most = max(most, excess.try_guess(best, guess))
        yield
    if parts is not None:
        best.certify(best.problem.with_ends(parts * most))

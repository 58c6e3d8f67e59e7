"""Orienteering through paths of small excess, on symmetric and directed input.

It follows Chekuri, Korula and Pál, "Improved Algorithms for Orienteering and Related Problems",
with IterPCA as the tree routine. Their ratio of 2 + δ needs thousands of guessed sites, so here δ
is measured: the ratio reported is the bound over the reward.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import takewhile

from mlp.core.driver import Clock
from mlp.errors import NotApplicableError
from mlp.orienteering.guesses import Guesses
from mlp.orienteering.methods import drive
from mlp.orienteering.model import Incumbent, Outcome, Question
from mlp.orienteering.search.tournament import Tournament
from mlp.orienteering.strolls import excess
from mlp.orienteering.strolls.merging import merged_order
from mlp.orienteering.trees import best_stretch

MAX_SITES = 500
_SEARCH_WORK_PER_SITE = 2e-3


def solve_strolls(question: Question, clock: Clock) -> Outcome:
    """Return the best stretch of any path of small excess, and the ratio that its bound proves."""
    if question.size > MAX_SITES:
        raise NotApplicableError(
            f'method "strolls" takes at most {MAX_SITES} sites in reach, not {question.size:,};'
            ' use "auto"'
        )
    best = Incumbent(question)
    stop_reason = drive(takewhile(lambda _: not best.solved, _steps(best, clock)), clock)
    return best.outcome(_certified_ratio(best), proven=True, stop_reason=stop_reason)


def _steps(best: Incumbent, clock: Clock) -> Iterator[None]:
    question = best.question
    yield from Guesses(best).run(thorough=False)
    yield from _sweep(best, excess.by_last_stop(question), parts=1)
    if question.end is not None:
        yield from _sweep(best, excess.by_halves(question, question.end), parts=2)
    elif question.max_regret is None and best.route[-1]:  # Only the best end so far: no bound.
        yield from _sweep(best, excess.by_halves(question, int(best.route[-1])), parts=None)
    if question.directed:
        yield from _directed_steps(best, clock)


def _directed_steps(best: Incumbent, clock: Clock) -> Iterator[None]:
    """Merge cycles; then, since unfolding has no ratio here, improve both route and bound."""
    from mlp.orienteering.lp.pivots import tighten  # That module builds on this package.

    question = best.question
    inner = excess.inner_by_detour(question)
    for doublings in range(1, question.size.bit_length() + 1):
        order = merged_order(question, inner, 2**doublings, question.budget)
        best.offer(best_stretch(question, order))
        yield
    yield from Tournament(best, seed=0).run(_SEARCH_WORK_PER_SITE * question.size)
    yield from tighten(best, clock)


def _sweep(best: Incumbent, guesses: Iterable[excess.Guess], parts: int | None) -> Iterator[None]:
    """Try guesses of which one holds at least 1 / `parts` of the best route's inner reward."""
    most = 0.0
    for guess in guesses:
        most = max(most, excess.try_guess(best, guess))
        yield
    if parts is not None:
        best.certify(excess.with_ends(best.question, parts * most))


def _certified_ratio(best: Incumbent) -> float | None:
    if best.upper_bound <= best.reward:
        return 1.0
    return math.nextafter(best.upper_bound / best.reward, math.inf) if best.reward else None

"""Orienteering by linear programming, with the LP's value as the upper bound.

See Friggstad and Swamy, "Compact, Provably-Good LPs for Orienteering and Regret-Bounded Vehicle
Routing". On a symmetric metric the rounding keeps a third of the value with a free end. With a
fixed one it keeps a quarter, by Appendix C of Dezfuli, Friggstad, Post and Swamy.
"""

import math
from collections.abc import Iterator

from mlp.errors import NotApplicableError
from mlp.orienteering.lp.relaxation import Relaxation
from mlp.orienteering.methods import drive
from mlp.orienteering.model import Incumbent, Outcome, Question
from mlp.orienteering.strolls import excess
from mlp.orienteering.trees import best_stretch
from mlp.tasks import Clock

MAX_SITES_FREE_END = 200
MAX_SITES_FIXED_END = 130


def solve_lp(question: Question, clock: Clock) -> Outcome:
    """Solve and round the LP of each pivot that could hold the greatest value."""
    _check_size(question)
    search = _Pivots(question)
    stop_reason = drive(search.run(clock), clock)
    best = search.rounded
    if stop_reason != "finished":
        best.offer(search.fallback.route)
    best.certify(excess.with_ends(question, max(search.bounds, default=0.0)))
    return best.outcome(3 if question.end is None else 4, stop_reason=stop_reason)


def _check_size(question: Question) -> None:
    most = MAX_SITES_FREE_END if question.end is None else MAX_SITES_FIXED_END
    if question.size > most:
        raise NotApplicableError(
            f'method "lp" takes at most {most} sites in reach with a'
            f" {'free' if question.end is None else 'fixed'} end, not {question.size:,};"
            ' use "iterpca" or "auto"'
        )


class _Pivots:
    """A bound on the inner reward for each pivot, first from IterPCA and then from the LP."""

    def __init__(self, question: Question) -> None:
        self._question = question
        guessing = excess.by_farthest_stop if question.max_regret is None else excess.by_last_stop
        self._guesses = list(guessing(question))
        self.bounds = [math.inf] * len(self._guesses)
        self.rounded = Incumbent(question)
        self.fallback = Incumbent(question)  # From IterPCA's trees, in case the run is cut short.

    def run(self, clock: Clock) -> Iterator[None]:
        question = self._question
        for index, guess in reversed(list(enumerate(self._guesses))):
            self.bounds[index] = excess.try_guess(self.fallback, guess)
            yield
        enough = 0.0  # A pivot whose bound is below this cannot raise the result's.
        for index in sorted(range(len(self.bounds)), key=lambda index: -self.bounds[index]):
            if self.bounds[index] <= enough:
                return
            guess = self._guesses[index]
            relaxation = Relaxation(question, guess.forced, guess.inner)
            solved = relaxation.solve(clock, enough)
            bound = self.bounds[index] = min(self.bounds[index], relaxation.reward_bound())
            if solved:
                for order in relaxation.orders(clock):
                    self.rounded.offer(best_stretch(question, order))
                enough = max(enough, self._as_good(bound))
            yield

    def _as_good(self, bound: float) -> float:
        """Whole rewards round a bound down, so one that is a little larger is no worse."""
        return math.floor(bound) + 0.999 if self._question.whole_rewards else bound

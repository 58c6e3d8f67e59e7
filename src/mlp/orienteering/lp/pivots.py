"""The best of the LPs over all pivots, with IterPCA's bounds to pass over most of them."""

import math
from collections.abc import Iterator

from mlp.core.driver import Clock
from mlp.orienteering.lp.relaxation import Relaxation
from mlp.orienteering.model import Incumbent, Question
from mlp.orienteering.strolls import excess
from mlp.orienteering.trees import best_stretch

MAX_SITES_FREE_END = 200
_TOLERATED_GAP = 0.15
MAX_SITES_FIXED_END = 130
_ALMOST_ONE = 0.999


class Pivots:
    """A bound on the inner reward for each pivot, first from IterPCA and then from the LP."""

    def __init__(self, question: Question) -> None:
        self._question = question
        guessing = excess.by_farthest_stop if question.max_regret is None else excess.by_last_stop
        self._guesses = list(guessing(question))
        self._bounds = [math.inf] * len(self._guesses)
        self.fallback = Incumbent(question)  # From IterPCA's trees, in case the run is cut short.

    @property
    def upper_bound(self) -> float:
        """A bound on the reward of any route, wherever `run` was stopped."""
        return excess.with_ends(self._question, max(self._bounds, default=0.0))

    def run(self, best: Incumbent, clock: Clock, enough: float = 0.0) -> Iterator[None]:
        """Offer the LPs' rounded routes to `best`. A pivot is left once its bound is `enough`."""
        question, bounds = self._question, self._bounds
        for index, guess in reversed(list(enumerate(self._guesses))):
            bounds[index] = excess.try_guess(self.fallback, guess)
            yield
        for index in sorted(range(len(bounds)), key=lambda index: -bounds[index]):
            if bounds[index] <= enough:
                return
            guess = self._guesses[index]
            relaxation = Relaxation(question, guess.forced, guess.inner)
            solved = relaxation.solve(clock, enough)
            bound = bounds[index] = min(bounds[index], relaxation.reward_bound())
            if solved:
                for order in relaxation.orders(clock):
                    best.offer(best_stretch(question, order))
                # Whole rewards round a bound down, so one that is a little larger is no worse.
                as_good = math.floor(bound) + _ALMOST_ONE if question.whole_rewards else bound
                enough = max(enough, as_good)
            yield


def tighten(best: Incumbent, clock: Clock) -> Iterator[None]:
    """With a fixed end, lower a bound towards the reward, if the LP is small enough.

    Trees see nothing of the way to the end, which matters most on one-way legs.
    """
    question, enough = best.question, (1 + _TOLERATED_GAP) * best.reward
    if question.end is None or question.size > MAX_SITES_FIXED_END or best.upper_bound <= enough:
        return
    search = Pivots(question)
    for _ in search.run(best, clock, enough - excess.with_ends(question, 0.0)):
        best.certify(search.upper_bound)
        yield

"""The best of the LPs over all pivots, with IterPCA's bounds to pass over most of them."""

import math
from collections.abc import Iterator

from mlp.core.driver import Clock
from mlp.orienteering import excess
from mlp.orienteering.incumbent import Incumbent
from mlp.orienteering.lp.relaxation import Relaxation
from mlp.orienteering.shortcuts import best_stretch
from mlp.rooted_paths.problem import PathProblem

MAX_SITES_FREE_END = 200
MAX_SITES_FIXED_END = 130
_TOLERATED_GAP = 0.15
_ALMOST_ONE = 0.999


class Pivots:
    """A bound on the inner reward for each pivot, first from IterPCA and then from the LP."""

    def __init__(self, problem: PathProblem) -> None:
        self._problem = problem
        self.fallback = Incumbent(problem)  # From IterPCA's trees, in case the run is cut short.
        guessing = excess.by_farthest_stop if problem.max_regret is None else excess.by_last_stop
        self._guesses = list(guessing(problem))
        self._bounds = [math.inf] * len(self._guesses)

    def run(self, best: Incumbent, clock: Clock, enough: float = 0.0) -> Iterator[None]:
        """Give `best` the LPs' routes and bound. A pivot is left once its bound is `enough`."""
        for _ in self._tighten_bounds(best, clock, enough):
            best.certify(self._problem.with_ends(max(self._bounds, default=0.0)))
            yield

    def _tighten_bounds(self, best: Incumbent, clock: Clock, enough: float) -> Iterator[None]:
        yield  # With no pivot at all, the ends' rewards are the bound.
        problem, bounds = self._problem, self._bounds
        for index, guess in reversed(list(enumerate(self._guesses))):
            bounds[index] = excess.try_guess(self.fallback, guess)
            yield
        for index in sorted(range(len(bounds)), key=lambda index: -bounds[index]):
            if bounds[index] <= enough:
                return
            guess = self._guesses[index]
            relaxation = Relaxation(problem, guess.forced, guess.inner)
            solved = relaxation.solve(clock, enough)
            bound = bounds[index] = min(bounds[index], relaxation.reward_bound())
            if solved:
                for order in relaxation.orders(clock):
                    best.offer(best_stretch(problem, order))
                # Whole rewards round a bound down, so one that is a little larger is no worse.
                as_good = math.floor(bound) + _ALMOST_ONE if problem.whole_rewards else bound
                enough = max(enough, as_good)
            yield


def tighten(best: Incumbent, clock: Clock) -> Iterator[None]:
    """With a fixed end, lower a bound towards the reward, if the LP is small enough.

    Trees see nothing of the way to the end, which matters most on one-way legs.
    """
    problem, enough = best.problem, (1 + _TOLERATED_GAP) * best.reward
    if problem.end is None or problem.size > MAX_SITES_FIXED_END or best.upper_bound <= enough:
        return
    yield from Pivots(problem).run(best, clock, enough - problem.with_ends(0.0))

"""The bi-criteria routine for small excess, and the ways in which orienteering calls it.

The **excess** of a path is its length less the distance between its ends. A tree from IterPCA is no
longer than any path of the same reward, so unfolded it has at most twice the least excess for that
reward. For a reward between two such trees, only their mix has this property.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Ints
from mlp.orienteering.incumbent import Incumbent
from mlp.orienteering.shortcuts import best_stretch
from mlp.rooted_paths.problem import PathProblem
from mlp.rooted_paths.trees import TreeOracle, TreeSearch, unfold


class Guess(NamedTuple):
    """Part of the best route: a path from `root` through `forced`, on `inner`, within `length`."""

    root: int
    inner: Ints  # Neither end of the route is among these; `forced` is.
    forced: int
    length: float  # Already loosened.
    backwards: bool = False  # The root is the route's end, and legs are taken in reverse.


def small_excess(problem: PathProblem, guess: Guess) -> tuple[list[Ints], float]:
    """Return the unfolded trees around the guess's length, and a bound on its inner reward."""
    table = problem.distance.T if guess.backwards else problem.distance
    oracle = TreeOracle(table, problem.reward, np.append(guess.root, guess.inner))
    oracle.reward[0] = 0.0
    search = TreeSearch(oracle, guess.forced)
    paths = [unfold(tree, guess.forced) for _, tree in search.mix(guess.length)]
    return paths, search.reward_bound(guess.length)


def try_guess(best: Incumbent, guess: Guess) -> float:
    """Offer the best stretch of each path of small excess, and return the guess's bound."""
    paths, bound = small_excess(best.problem, guess)
    for path in paths:
        best.offer(best_stretch(best.problem, path))
    return bound


def by_farthest_stop(problem: PathProblem) -> Iterator[Guess]:
    """Guess the stop of greatest detour; the route keeps to those before it. Needs a budget."""
    inner, budget = problem.inner_by_detour, problem.loosened(problem.budget)
    for rank, stop in enumerate(inner.tolist()):
        yield Guess(0, inner[: rank + 1], stop, budget)


def by_last_stop(problem: PathProblem) -> Iterator[Guess]:
    """Guess the route's last stop before any fixed end."""
    inner = problem.inner_by_detour
    for stop in inner.tolist():
        last_leg = 0.0 if problem.end is None else problem.distance[stop, problem.end]
        length = problem.loosened(float(problem.limit[stop])) - last_leg
        yield from _ending_at(problem, Guess(0, inner, stop, length))


def by_halves(problem: PathProblem, end: int) -> Iterator[Guess]:
    """Guess the stop that halves the reward, and the half that has at most half of the excess.

    This is the reduction of Bansal, Blum, Chawla and Meyerson, for two parts.
    """
    inner, closure = problem.inner_by_detour, problem.closure
    inner = inner[inner != end]
    for stop in inner.tolist():
        out, home = closure[0, stop], closure[stop, end]
        if (spare := problem.loosened(float(problem.limit[end])) - out - home) >= 0:
            yield from _ending_at(problem, Guess(0, inner, stop, out + spare / 2))
            if end != 0 or not problem.symmetric:
                yield from _ending_at(problem, Guess(end, inner, stop, home + spare / 2, True))


def _ending_at(problem: PathProblem, guess: Guess) -> Iterator[Guess]:
    """Narrow a guess whose path ends at `forced` to the sites on the way; drop it if none fits."""
    closure = problem.closure.T if guess.backwards else problem.closure
    if closure[guess.root, guess.forced] <= guess.length:
        through = closure[guess.root, guess.inner] + closure[guess.inner, guess.forced]
        yield guess._replace(inner=guess.inner[through <= guess.length])

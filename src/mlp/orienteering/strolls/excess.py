"""The bi-criteria routine for small excess, and the ways in which orienteering calls it.

The **excess** of a path is its length less the distance between its ends. A tree from IterPCA is no
longer than any path of the same reward, so unfolded it has at most twice the least excess for that
reward. For a reward between two such trees, only their mix has this property.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Ints
from _minlatency.rounding import rounding_margin
from mlp.orienteering.model import Incumbent, Question
from mlp.orienteering.trees import Grove, TreeSearch, best_stretch, unfold


class Guess(NamedTuple):
    """Part of the best route: a path from `root` through `forced`, on `inner`, within `length`."""

    root: int
    inner: Ints  # Neither end of the route is among these; `forced` is.
    forced: int
    length: float  # Already loosened.
    backwards: bool = False  # The root is the route's end, and legs are taken in reverse.


def small_excess(question: Question, guess: Guess) -> tuple[list[Ints], float]:
    """Return the unfolded trees around the guess's length, and a bound on its inner reward."""
    table = question.distance.T if guess.backwards else question.distance
    grove = Grove(table, question.reward, np.append(guess.root, guess.inner))
    grove.reward[0] = 0.0
    search = TreeSearch(grove, guess.forced)
    paths = [unfold(tree, guess.forced) for _, tree in search.mix(guess.length)]
    return paths, search.reward_bound(guess.length)


def try_guess(best: Incumbent, guess: Guess) -> float:
    """Offer the best stretch of each path of small excess, and return the guess's bound."""
    paths, bound = small_excess(best.question, guess)
    for path in paths:
        best.offer(best_stretch(best.question, path))
    return bound


def inner_by_detour(question: Question) -> Ints:
    """Return the sites other than the ends, by the length of the shortest route through them."""
    order: Ints = np.argsort(question.from_start + question.to_end, kind="stable")
    return order[~np.isin(order, [0, question.end or 0])]


def by_farthest_stop(question: Question) -> Iterator[Guess]:
    """Guess the stop of greatest detour; the route keeps to those before it. Needs a budget."""
    inner, budget = inner_by_detour(question), question.loosened(question.budget)
    for rank, stop in enumerate(inner.tolist()):
        yield Guess(0, inner[: rank + 1], stop, budget)


def by_last_stop(question: Question) -> Iterator[Guess]:
    """Guess the route's last stop before any fixed end."""
    inner = inner_by_detour(question)
    for stop in inner.tolist():
        last_leg = 0.0 if question.end is None else question.distance[stop, question.end]
        length = question.loosened(float(question.limit[stop])) - last_leg
        yield from _ending_at(question, Guess(0, inner, stop, length))


def by_halves(question: Question, end: int) -> Iterator[Guess]:
    """Guess the stop that halves the reward, and the half that has at most half of the excess.

    This is the reduction of Bansal, Blum, Chawla and Meyerson, for two parts.
    """
    inner, closure = inner_by_detour(question), question.closure
    inner = inner[inner != end]
    for stop in inner.tolist():
        out, home = closure[0, stop], closure[stop, end]
        if (spare := question.loosened(float(question.limit[end])) - out - home) >= 0:
            yield from _ending_at(question, Guess(0, inner, stop, out + spare / 2))
            if end != 0 or not question.symmetric:
                yield from _ending_at(question, Guess(end, inner, stop, home + spare / 2, True))


def _ending_at(question: Question, guess: Guess) -> Iterator[Guess]:
    """Narrow a guess whose path ends at `forced` to the sites on the way; drop it if none fits."""
    closure = question.closure.T if guess.backwards else question.closure
    if closure[guess.root, guess.forced] <= guess.length:
        through = closure[guess.root, guess.inner] + closure[guess.inner, guess.forced]
        yield guess._replace(inner=guess.inner[through <= guess.length])


def with_ends(question: Question, inner_bound: float) -> float:
    """Add the rewards of the start and any fixed end to a bound on the reward between them."""
    total = inner_bound + float(question.reward[np.unique([0, question.end or 0])].sum())
    return total + rounding_margin(total, 0)

"""Routes from the primal-dual trees: double, shortcut, and spend what the shortcuts saved."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from _minlatency.arrays import Floats, Ints
from mlp.orienteering.model import Incumbent, Question
from mlp.orienteering.primal_dual.threshold import COARSE, FINE, Run, Threshold
from mlp.orienteering.trees import Tree, best_stretch, unfold


def solve_primal_dual(incumbent: Incumbent, seed: int, width: float = FINE) -> Iterator[None]:
    """Give `incumbent` the paper's route and bound, yielding after each growth.

    The bound holds for every variant: any route, closed up if need be, is a tour.
    """
    question = incumbent.question
    search = threshold_for(question, seed)

    def order(tree: Tree) -> Ints:
        return unfold(tree, question.end if question.end in tree.heads else None)

    @cache
    def tour_fits(run: Run) -> bool:
        """A run stands for the virtual budget at which it is the threshold (Section 7)."""
        sites = order(search.tree_of(run, run.dearest))
        route = best_stretch(question, sites)
        incumbent.offer(route)
        return bool(np.isin(sites[question.reward[sites] > 0], route).all())

    for _ in search.solve(width):
        incumbent.certify(search.upper_bound)
        yield
    incumbent.offer(best_stretch(question, order(search.tree)))
    incumbent.certify(search.upper_bound)
    for _ in search.bisect(tour_fits, COARSE):
        incumbent.certify(search.upper_bound)
        yield


def threshold_for(question: Question, seed: int) -> Threshold:
    """Set up the search for a tree that bounds `question`, and whose double is a tour."""
    distance, end = _symmetrised(question), question.end
    tour = question.budget
    if end != 0:
        tour += question.budget if end is None else min(distance[end, 0], question.budget)
    held = () if not question.rooted else (0, end) if end else (0,)
    return Threshold(distance, question.reward, tour / 2, held, np.random.default_rng(seed))


def _symmetrised(question: Question) -> Floats:
    """Return symmetric distances under which no route from the start is longer."""
    distance = question.distance
    if question.symmetric:
        return distance
    return np.minimum(distance, distance.T) if question.directed else (distance + distance.T) / 2

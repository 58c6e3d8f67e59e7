"""The orienteering LP for one pivot, and its rounding.

The **pivot** is the site that the paper guesses. With a budget it is the route's site of greatest
detour, so the others come from a prefix of the sites in that order; with a limit on regret it is
the route's last site. The paper's LP is the best of these over all pivots.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from _minlatency.arrays import Ints
from mlp.core.driver import Clock
from mlp.orienteering.lp.block import Block, Region, region_through, share_visits, solve_lazily
from mlp.orienteering.lp.program import Program, Terms, unit_for
from mlp.orienteering.model import Question

_MOST_PAIRS = 100  # Of a path from the start and one from the end, to try together.


class Relaxation:
    """One block from the start through the pivot; with a fixed end, two that meet at the pivot."""

    def __init__(self, question: Question, pivot: int, inner: Ints) -> None:
        self._question, self._program = question, Program()
        self._unit = unit_for(question.reward[inner])
        limit = question.loosened(float(question.limit[pivot]))
        self._blocks: list[Block] = []
        for region in _regions(question, pivot, inner, limit):
            reward = question.reward[region.sites] / self._unit
            if self._blocks:
                reward[region.pivot] = 0.0  # It counts once.
            self._blocks.append(Block(self._program, region, -reward))
        lengths = [block.length(limit or 1.0) for block in self._blocks]
        value = self._blocks[0].value
        self._program.add_rows(1, *lengths, Terms(0, value, -float(limit > 0)), upper=0)
        share_visits(self._program, self._blocks)

    def solve(self, clock: Clock, enough: float) -> bool:
        """Tell whether the optimum was reached. Stops once `reward_bound` is below `enough`."""
        return solve_lazily(self._program, self._blocks, clock, -enough / self._unit)

    def reward_bound(self) -> float:
        """Bound the reward between the ends, wherever `solve` stopped."""
        return -self._program.lower_bound() * self._unit

    def orders(self, clock: Clock) -> Iterator[Ints]:
        """Pack and unfold. A stretch of one of these orders is the paper's route."""
        if self._program.values[self._blocks[0].value] < 0.5:  # It is 1 unless no route fits.
            return
        halves = [[path for _, path in block.paths(clock)] for block in self._blocks]
        for paths in halves:
            yield from paths
        if len(halves) == 2:
            for _, (out, home) in zip(range(_MOST_PAIRS), product(*halves), strict=False):
                yield np.append(out, home[~np.isin(home, out)][::-1])


def _regions(question: Question, pivot: int, inner: Ints, limit: float) -> list[Region]:
    distance, closure, end = question.distance, question.closure, question.end
    from_start = np.append(0, inner)
    if end is None:
        ends_there = question.max_regret is not None
        return [
            region_through(distance, closure, from_start, pivot, limit, ends_at_pivot=ends_there)
        ]
    out, home = limit - closure[pivot, end], limit - closure[0, pivot]
    return [
        region_through(distance, closure, from_start, pivot, out, ends_at_pivot=True),
        region_through(
            distance.T, closure.T, np.append(end, inner), pivot, home, ends_at_pivot=True
        ),
    ]

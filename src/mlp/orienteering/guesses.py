"""Orienteering by IterPCA: guess the furthest site, round its trees, and bound each guess.

This is Sections 4.1 and 5 of Dezfuli, Friggstad, Post and Swamy. A limit on regret is handled as
in Friggstad and Swamy, "Compact, Provably-Good LPs for Orienteering and Regret-Bounded Vehicle
Routing": the guess is then the last site. Bounds hold for any distances, directed ones too.

Sites are ranked by the shortest route through them, so a guess allows a prefix of them.
The start and the end are on every route: their rewards stay out of the trees and are added once.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from _minlatency.arrays import Ints, as_floats
from _minlatency.rounding import rounding_margin
from mlp.approx.penalty_search import Probe
from mlp.orienteering.model import Incumbent
from mlp.orienteering.shortcuts import round_tree
from mlp.orienteering.shortest import shortest_ways
from mlp.orienteering.trees import Grove, TreeSearch

ROOTED_RATIO, CYCLE_RATIO, POINT_TO_POINT_RATIO = 3, 4, 6
_CHECKPOINTS = 12  # How often all the remaining guesses are bounded together.


def paper_ratio(end: int | None) -> int:
    """Return the ratio that the paper proves for this variant on a metric."""
    if end is None:
        return ROOTED_RATIO
    return POINT_TO_POINT_RATIO if end else CYCLE_RATIO


@dataclass(frozen=True)
class Guess:
    """The routes whose furthest site is `site` or, if that is None, any of several."""

    site: int | None
    targets: list[tuple[TreeSearch, float]]  # Each search, and a length to steer it to.
    bound: Callable[[], float]  # On the reward between the ends, from the runs so far.


class Guesses:
    """All the guesses of a rooted question. Routes and bounds go to `incumbent`."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        self._question = question = incumbent.question
        ends = np.array([0, question.end] if question.end else [0])
        self._fixed_reward = float(question.reward[ends].sum())
        self._reward = question.reward.copy()
        self._reward[ends] = 0.0
        key = question.limit if question.max_regret is not None else question.from_start
        others = len(ends) + np.argsort((key + question.to_end)[len(ends) :], kind="stable")
        self._end_count, self._ranked = len(ends), np.append(ends, others)
        self._reverse = question.distance if question.symmetric else as_floats(question.distance.T)
        self._outward = Grove(question.distance, self._reward, self._ranked)
        self._inward = None
        if question.end or (question.end == 0 and not question.symmetric):
            self._inward = Grove(self._reverse, self._reward, np.append(ends[::-1], others))
        self._hints: list[float] = []  # For each target, the penalty that was best for it last.

    def run(self, *, thorough: bool) -> Iterator[None]:
        """Go through the guesses from the furthest, yielding after each run of IterPCA.

        A guess is left once it cannot beat the best route or, unless `thorough`, raise the bound.
        Either way the guess that sets the bound is rounded, which gives the paper's ratio.
        """
        incumbent, size = self._incumbent, len(self._ranked)
        highest = self._with_ends(0.0)  # The bound for the guesses that are done.

        def is_harmless(bound: float) -> bool:
            below = not thorough and self._question.rounded(bound) <= highest
            return below or incumbent.settles(bound)

        for done, rank in enumerate(range(size - 1, self._end_count - 1, -1)):
            if done % (size // _CHECKPOINTS + 1) == 0:
                remaining = self._guess(rank, None)
                yield from self._explore(remaining, is_harmless)
                bound = self._with_ends(remaining.bound())
                incumbent.certify(max(highest, bound))
                if is_harmless(bound):
                    return
            guess = self._guess(rank, int(self._ranked[rank]))
            yield from self._explore(guess, is_harmless)
            highest = max(highest, self._with_ends(guess.bound()))
        incumbent.certify(highest)

    def _with_ends(self, bound: float) -> float:
        total = self._fixed_reward + bound
        return total + rounding_margin(total, 0)

    def _explore(self, guess: Guess, is_harmless: Callable[[float], bool]) -> Iterator[None]:
        """Try the penalties that last worked, then search; stop when the bound is low enough."""
        for _ in self._runs(guess):
            yield
            if is_harmless(self._with_ends(guess.bound())):
                return
        self._hints = [_best_penalty(search.probes, length) for search, length in guess.targets]
        for search in dict.fromkeys(search for search, _ in guess.targets):
            for probe in _distinct(search.probes):
                round_tree(self._incumbent, probe.shape, guess.site)
                yield

    def _runs(self, guess: Guess) -> Iterator[None]:
        yield
        for (search, _), penalty in zip(guess.targets, self._hints, strict=False):
            search.probe(penalty)
            yield
        for search, length in guess.targets:
            yield from search.refine(length)

    def _guess(self, rank: int, site: int | None) -> Guess:
        """Take the sites up to `rank`, with `site` forced."""
        question = self._question
        if question.max_regret is not None:
            limit = float(question.limit[self._ranked[rank]])
            grove = Grove(question.distance, self._reward, self._on_the_way(site, limit))
            return self._open_guess(site, TreeSearch(grove, site), limit)
        outward = TreeSearch(self._outward, site, rank + 1)
        if question.end is None:
            return self._open_guess(site, outward, question.budget)
        if self._inward is None:
            return self._cycle_guess(site, outward)
        return self._two_sided_guess(site, outward, TreeSearch(self._inward, site, rank + 1))

    def _on_the_way(self, last: int | None, limit: float) -> Ints:
        """Return the start, `last`, and the sites that fit between them within `limit`."""
        question = self._question
        onward = 0.0 if last is None else shortest_ways(self._reverse, last).length
        allowed = question.from_start + onward <= question.loosened(limit)
        allowed[[0, last or 0]] = True
        return np.flatnonzero(allowed)

    def _open_guess(self, site: int | None, search: TreeSearch, limit: float) -> Guess:
        """Bound by UB1."""
        loose = self._question.loosened(limit)
        return Guess(site, [(search, limit)], lambda: search.reward_bound(loose))

    def _cycle_guess(self, site: int | None, search: TreeSearch) -> Guess:
        """Bound by UB-Cyc. Half a unit of flow along each side of a cycle gives UB4."""
        budget, loose = self._question.budget, self._question.loosened(self._question.budget)
        _, to_end, shared = self._around(site)

        def bound() -> float:
            return min(search.reward_bound(loose), 2 * search.reward_bound(loose / 2) - shared)

        lengths = (budget, budget / 2, budget - to_end)
        return Guess(site, [(search, length) for length in lengths], bound)

    def _two_sided_guess(self, site: int | None, outward: TreeSearch, inward: TreeSearch) -> Guess:
        """Bound by UB-P2P, in which we count the guess itself only once."""
        budget, loose = self._question.budget, self._question.loosened(self._question.budget)
        from_start, to_end, shared = self._around(site)

        def bound() -> float:
            parts = outward.reward_bound(loose - to_end) + inward.reward_bound(loose - from_start)
            whole = min(outward.reward_bound(loose), inward.reward_bound(loose))
            return whole if site is None else min(whole, parts - shared)

        sides = [(outward, budget - to_end), (inward, budget - from_start)]
        return Guess(site, [(outward, budget), (inward, budget), *sides], bound)

    def _around(self, site: int | None) -> tuple[float, float, float]:
        """Return the shortest ways to and from a guess, and its reward."""
        if site is None:
            return 0.0, 0.0, 0.0
        return self._question.from_start[site], self._question.to_end[site], self._reward[site]


def _best_penalty(probes: list[Probe], length: float) -> float:
    """Return the penalty whose line gives the least bound at `length`."""
    lines = [((p.bound - length) / p.penalty, p.penalty) for p in probes if p.penalty > 0]
    return max(lines, default=(0.0, 0.0))[1]


def _distinct(probes: list[Probe]) -> list[Probe]:
    """Leave out the probes that found a tree again."""
    return list({(probe.covered, probe.length): probe for probe in probes}.values())

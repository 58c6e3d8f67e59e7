"""The k-stroll problem: a short path through a given number of nodes."""

import math
from collections.abc import Hashable, Iterator
from functools import cache

import numpy as np

from _minlatency.arrays import Ints
from mlp.core.driver import Clock
from mlp.errors import InputError, NotApplicableError
from mlp.instance import Instance
from mlp.model.dispatch import Dispatch
from mlp.model.numbers import start_clock, to_count
from mlp.orienteering.methods import drive
from mlp.orienteering.model import Question
from mlp.orienteering.posing import Posed, pose
from mlp.orienteering.search.state import new_field
from mlp.orienteering.strolls.k_trees import KStroll
from mlp.orienteering.strolls.shortening import Shortest
from mlp.rooted_paths.stroll import Stroll

RATIO = 4
MAX_STOPS = 3_000
_MOST_SITES_TO_INSIST = 60  # Up to this, a first path matters more than the time limit.
_MOST_SITES_TO_BACKTRACK = 14  # Up to this, a path is found if there is one.


def k_stroll(
    instance: Instance,
    k: int,
    *,
    end: Hashable = None,
    time_limit: float | None = None,
    seed: int = 0,
) -> Stroll:
    """Return a short path from the root through `k` nodes: its ends, and stops between them.

    On a symmetric metric it is at most 4 times as long as `lower_bound`. Any other input is taken
    too, and `guarantee` is then 4 only if the bound certifies it. Weights play no part.

    Parameters
    ----------
    end
        None to end anywhere, the root for a tour (which counts the root once), or another node.
    time_limit
        Seconds. Without one, work is counted, and one `seed` gives one answer.

    Raises
    ------
    InputError
        If fewer than `k` nodes are in reach, or no path was found that avoids the forbidden legs.

    Examples
    --------
    >>> import mlp.orienteering
    >>> line = mlp.Instance.from_points([[0], [-1], [2], [3], [-9]], rounding="floor")
    >>> stroll = mlp.orienteering.k_stroll(line, 3)
    >>> stroll.route, stroll.length, stroll.lower_bound
    ([0, 2, 3], 3, 3)
    """
    clock, k = start_clock(time_limit), to_count(k, "k", least=1)
    generator = np.random.default_rng(to_count(seed, "seed"))
    posed = pose_path(instance, end, "k_stroll", "mlp.orienteering.solve with a budget")
    question = posed.question
    if k > question.size:
        raise InputError(
            f"k is {k}, but a route can visit only {question.size} nodes, ends included"
        )
    search = KStroll(question, new_field(question), max(0, k - (2 if question.end else 1)))
    route, stop_reason = find_route(posed, search, _steps(search, question, generator), clock)
    length = posed.length(route)
    lower_bound = min(length, posed.time_bound(search.lower_bound))
    return Stroll(
        instance=instance,
        route=posed.labels(route),
        length=length,
        lower_bound=lower_bound,
        guarantee=RATIO if length <= RATIO * lower_bound else None,
        runtime=clock.elapsed,
        stop_reason=stop_reason,
        _nodes=posed.sites.node[route],
    )


def _steps(search: KStroll, question: Question, generator: np.random.Generator) -> Iterator[None]:
    yield
    yield from search.bisect_detours()
    if question.directed:
        yield from search.merge_cycles()
    yield from search.guess_farthest()
    yield from search.anneal(generator)


def pose_path(instance: Instance, end: Hashable, name: str, instead: str) -> Posed:
    """Number the sites of a path that has no budget, after refusing too many."""
    if (count := len(Dispatch(instance).stops.node)) > MAX_STOPS:
        raise NotApplicableError(
            f"{name} takes at most {MAX_STOPS:,} stops, not {count:,}; use {instead}"
        )
    return pose(instance, end=end)


def find_route(
    posed: Posed, search: Shortest, steps: Iterator[None], clock: Clock
) -> tuple[Ints, str]:
    """Take the search's steps; return its route, which has no forbidden leg, and a stop reason."""
    question = posed.question

    def has_route() -> bool:
        return math.isfinite(question.length(_route(question, search)))

    if question.size <= _MOST_SITES_TO_BACKTRACK and not has_route():
        _backtrack(question, search)
    if question.size <= _MOST_SITES_TO_INSIST:
        steps = (None for _ in steps if has_route())
    stop_reason = drive(steps, clock)
    route = _route(question, search)
    if math.isinf(question.length(route)):
        leg = np.argmax(question.distance[route[:-1], route[1:]])
        tail, head = posed.labels(route[leg : leg + 2])
        raise InputError(
            f"no route was found: the best one needs a way from {tail!r} to {head!r},"
            " and there is none"
        )
    return route, stop_reason


def _backtrack(question: Question, search: Shortest) -> None:
    """Offer the search a path through as many sites as its own that has no forbidden leg."""
    allowed, end = np.isfinite(question.distance).tolist(), question.end
    inner, count = frozenset(range(1, question.size)) - {end}, len(search.path) - 2

    @cache
    def onward(last: int, visited: frozenset[int]) -> list[int] | None:
        if len(visited) == count:
            return [] if end is None or allowed[last][end] else None
        for site in sorted(inner - visited):
            if allowed[last][site] and (rest := onward(site, visited | {site})) is not None:
                return [site, *rest]
        return None

    if (sites := onward(0, frozenset())) is not None:
        search.offer(np.array([0, *sites, search.path[-1]]))


def _route(question: Question, search: Shortest) -> Ints:
    """Return the best path without the search's extra end."""
    if question.end:
        return search.path
    return search.path[:-1] if question.end is None else np.append(search.path[:-1], 0)

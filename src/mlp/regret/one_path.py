"""One vehicle for every stop, with the least regret at a given end."""

import math
from collections.abc import Hashable, Iterator

import numpy as np

from mlp.core.driver import Clock
from mlp.errors import InputError, listing
from mlp.instance import Instance
from mlp.model.numbers import start_clock, to_count
from mlp.orienteering.model import Question
from mlp.orienteering.posing import Posed
from mlp.orienteering.search.state import new_field
from mlp.orienteering.strolls.k_strolls import find_route, pose_path
from mlp.orienteering.strolls.shortening import Shortest
from mlp.orienteering.trees import unfold
from mlp.regret.results import RegretPath
from mlp.regret.spanning import held_karp_bound, spanning_tree

RATIO = 2
_MOST_LP_SITES = 200


def min_regret_path(
    instance: Instance, *, end: Hashable, time_limit: float | None = None, seed: int = 0
) -> RegretPath:
    """Return a path through every stop that reaches `end` little later than a direct ride would.

    On a symmetric metric the regret is at most twice the least (Friggstad and Swamy, Theorem 6.1).
    Any other input is taken too, and `guarantee` is then 2 only if the bound certifies it.

    Parameters
    ----------
    end
        A node or a stop; the root asks for a tour, whose regret is its length.
    time_limit
        Seconds. Without one, work is counted, and one `seed` gives one answer.

    Raises
    ------
    InputError
        If a stop lies on no way to `end`, or no path was found that avoids the forbidden legs.

    Examples
    --------
    >>> import mlp.regret
    >>> line = mlp.Instance.from_points([[0], [-1], [2], [3]], rounding="floor")
    >>> path = mlp.regret.min_regret_path(line, end=3)
    >>> path.route, path.regret, path.lower_bound
    ([0, 1, 2, 3], 2, 2)
    """
    clock, generator = start_clock(time_limit), np.random.default_rng(to_count(seed, "seed"))
    if end is None:
        raise InputError("min_regret_path needs an end: a node, a stop, or the root for a tour")
    posed = pose_path(instance, end, "min_regret_path", "mlp.regret.solve for several vehicles")
    question, last = posed.question, posed.end or 0
    _check_complete(posed, end)
    tree, bound = spanning_tree(question.distance)
    path = unfold(tree, last) if last else np.append(unfold(tree), question.size)
    search = Shortest(new_field(question), path, bound)
    steps = _steps(search, question, generator, clock)
    route, stop_reason = find_route(posed, search, steps, clock)

    length, direct = posed.length(route), posed.length(np.array([0, last]))
    regret = length - direct
    lower_bound = min(regret, posed.time_bound(search.lower_bound) - direct)
    metric = question.surely_metric
    proven = metric and question.symmetric
    return RegretPath(
        instance=instance,
        route=posed.labels(route),
        length=length,
        regret=regret,
        lower_bound=max(lower_bound, min(regret, 0)) if metric else lower_bound,
        guarantee=RATIO if proven or 0 <= regret <= RATIO * lower_bound else None,
        runtime=clock.elapsed,
        stop_reason=stop_reason,
        _nodes=posed.sites.node[route],
    )


def _check_complete(posed: Posed, end: Hashable) -> None:
    stops = posed.instance._stops.labels
    if missed := stops.take(np.setdiff1d(np.arange(len(stops)), posed.sites.stop)):
        raise InputError(f"no way from the root to the end {end!r} passes {listing(missed)}")
    if math.isinf(posed.question.distance[0, posed.end]):
        raise InputError(
            f"regret is measured against the direct leg from the root, and the end {end!r} has none"
        )


def _steps(
    search: Shortest, question: Question, generator: np.random.Generator, clock: Clock
) -> Iterator[None]:
    yield
    yield from search.anneal(generator)
    if question.size <= _MOST_LP_SITES:
        bound = held_karp_bound(search.field.distance, int(search.path[-1]), clock)
        search.lower_bound = max(search.lower_bound, bound)

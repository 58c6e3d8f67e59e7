"""`budgeted_tree`: the heaviest tree that a budget can build."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any

import numpy as np

from _minlatency.arrays import Ints
from mlp.errors import InputError, listing
from mlp.instance import Instance
from mlp.model.dispatch import Dispatch
from mlp.model.numbers import to_number
from mlp.networks.base import Network
from mlp.orienteering.primal_dual.threshold import RATIO, Threshold
from mlp.orienteering.results import TreeResult, certificate, reward_progress
from mlp.orienteering.solver import check_rooted
from mlp.rooted_paths.model import PathModel, build_model
from mlp.rooted_paths.run import RewardProgress, Run


def budgeted_tree(
    instance: Instance,
    budget: float,
    *,
    rooted: bool = True,
    time_limit: float | None = None,
    seed: int = 0,
    initial: TreeResult | Iterable[tuple[Hashable, Hashable]] | None = None,
    display: bool = False,
    callback: Callable[[RewardProgress], object] | None = None,
) -> TreeResult:
    """Return a tree of high reward whose edges add up to at most `budget`, with an upper bound.

    This is the primal-dual algorithm of Paul, Freund, Ferber, Shmoys and Williamson. With
    ``rooted=False`` it collects at least half of the optimum. A rooted tree has that `guarantee`
    only where its bound certifies it. The time is about 60 n² steps.

    Parameters
    ----------
    initial
        A result, or edges as it lists them, that fit the budget. No worse tree is returned.
    display, callback
        As in `mlp.solve`. The callback gets a `RewardProgress`.

    Raises
    ------
    InputError
        If distances differ by direction, or stops have service times.

    Examples
    --------
    >>> import mlp.orienteering
    >>> star = mlp.Instance.from_edges([0, 0, 0], [1, 2, 3], [1, 2, 9], root=0)
    >>> tree = mlp.orienteering.budgeted_tree(star, 3)
    >>> tree.edges, tree.reward, tree.length
    ([(0, 1), (0, 2)], 3, 3)
    """
    run = Run("reward", time_limit, seed, display, callback)
    dispatch, budget = Dispatch(instance), to_number(budget, "budget")
    dispatch.require_plain_stops("a budgeted tree")
    check_rooted(rooted)
    network, labels = dispatch.area.network, dispatch.area.labels
    if not network.symmetric:
        raise InputError("a budgeted tree needs distances that are the same both ways")
    if dispatch.stops.service.any():
        raise InputError("a tree has no service times; use instance.replace(service_time=0)")

    model = build_model(instance, budget, rooted=bool(rooted)).narrowed()
    problem, site_node = model.problem, model.sites.node
    given = {} if initial is None else _initial_tree(model, initial)
    given_reward = _reward(model, given)
    held = (0,) if rooted else ()
    search = Threshold(problem.distance, problem.reward, problem.budget, held, run.generator)
    run.figures = lambda: reward_progress(
        model, max(search.tree.reward, given_reward), search.upper_bound, run
    )
    with run.running():
        run.advance(search.solve())
    tree = search.tree
    parent = _lay_edges(network, site_node[tree.root], site_node[tree.tails], site_node[tree.heads])
    if given_reward > _reward(model, parent):
        parent = given
    nodes, tails = np.array(list(parent)), np.array(list(parent.values()))[1:]
    result = TreeResult(
        instance=instance,
        nodes=labels.take(nodes),
        edges=list(zip(labels.take(tails), labels.take(nodes[1:]), strict=True)),
        length=model.within_budget(model.time(tails, nodes[1:], nodes[:0])),
        method="primal-dual",
        budget=budget,
        **certificate(_reward(model, parent), search.upper_bound, RATIO),
    )
    return run.close(result)


def _reward(model: PathModel, nodes: Iterable[int]) -> float:
    return model.reward(np.flatnonzero(np.isin(model.sites.node, list(nodes))))


def _initial_tree(model: PathModel, initial: Any) -> dict[int, int]:
    """Check a user's tree, and return each node's parent."""
    labels, network = model.instance._area.labels, model.network
    edges = initial.edges if isinstance(initial, TreeResult) else initial
    edges = list(edges) if isinstance(edges, Iterable) else [edges]
    if not all(isinstance(edge, tuple | list) and len(edge) == 2 for edge in edges):
        raise InputError("initial must be an earlier result, or a list of pairs (parent, child)")
    if not edges:
        return {}
    tails, heads = np.array([[labels.index(end, "initial:") for end in edge] for edge in edges]).T
    root = int(model.sites.node[0] if model.rooted else tails[0])
    reached = {root}
    for edge, tail, head in zip(edges, tails.tolist(), heads.tolist(), strict=True):
        if tail not in reached or head in reached:
            raise InputError(f"initial: {edge!r} must lead from the tree so far to a new node")
        reached.add(head)
    if network.legs(tails, heads).sum(dtype=float) > model.problem.budget:
        raise InputError(f"initial: the tree is past the budget {model.budget}")
    strangers = np.setdiff1d(list(reached), model.sites.node)
    if len(strangers) and not network.edges_per_leg:  # Only on a graph does the bound allow them.
        raise InputError(f"initial: no stop is at {listing(labels.take(strangers))}")
    return _lay_edges(network, root, tails, heads)


def _lay_edges(network: Network, root: int, tails: Ints, heads: Ints) -> dict[int, int]:
    """Return each node's parent. A path is laid only from the last node that the tree has."""
    parent = {int(root): -1}
    for edge in np.column_stack([tails, heads]):
        path = network.walk(edge).tolist()
        joint = max(index for index, node in enumerate(path) if node in parent)
        parent.update(zip(path[joint + 1 :], path[joint:], strict=False))
    return parent

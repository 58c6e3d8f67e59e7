"""`budgeted_tree`: the heaviest tree that a budget can build."""

import numpy as np

from _minlatency.arrays import Ints
from mlp.errors import InputError
from mlp.instance import Instance
from mlp.model.dispatch import Dispatch
from mlp.model.numbers import start_clock, to_count, to_number
from mlp.networks.base import Network
from mlp.orienteering.methods import drive
from mlp.orienteering.posing import pose
from mlp.orienteering.primal_dual.threshold import RATIO, Threshold
from mlp.orienteering.results import TreeResult, certificate
from mlp.orienteering.solver import check_rooted


def budgeted_tree(
    instance: Instance,
    budget: float,
    *,
    rooted: bool = True,
    time_limit: float | None = None,
    seed: int = 0,
) -> TreeResult:
    """Return a tree of high reward whose edges add up to at most `budget`, with an upper bound.

    This is the primal-dual algorithm of Paul, Freund, Ferber, Shmoys and Williamson. With
    ``rooted=False`` it collects at least half of the optimum. A rooted tree has that `guarantee`
    only where its bound certifies it. The time is about 60 n² steps.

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
    clock, dispatch = start_clock(time_limit), Dispatch(instance)
    budget, random = to_number(budget, "budget"), np.random.default_rng(to_count(seed, "seed"))
    check_rooted(rooted)
    network, labels = dispatch.area.network, dispatch.area.labels
    if not network.symmetric:
        raise InputError("a budgeted tree needs distances that are the same both ways")
    if dispatch.stops.service.any():
        raise InputError("a tree has no service times; use instance.replace(service_time=0)")

    posed = pose(instance, budget, rooted=bool(rooted))
    question, site_node = posed.question, posed.sites.node
    held = (0,) if rooted else ()
    search = Threshold(question.distance, question.reward, question.budget, held, random)
    reason = drive(search.solve(), clock)
    tree = search.tree
    parent = _lay_edges(network, site_node[tree.root], site_node[tree.tails], site_node[tree.heads])
    nodes, tails = np.array(list(parent)), np.array(list(parent.values()))[1:]
    reward = posed.reward(np.flatnonzero(np.isin(site_node, nodes)))
    length = posed.time(tails, nodes[1:], np.zeros(0, np.int64))
    return TreeResult(
        instance=instance,
        nodes=labels.take(nodes),
        edges=list(zip(labels.take(tails), labels.take(nodes[1:]), strict=True)),
        length=posed.within_budget(length),
        method="primal-dual",
        budget=budget,
        runtime=clock.elapsed,
        **certificate(reward, search.upper_bound, RATIO, False, reason),
    )


def _lay_edges(network: Network, root: int, tails: Ints, heads: Ints) -> dict[int, int]:
    """Return each node's parent. A path is laid only from the last node that the tree has."""
    parent = {int(root): -1}
    for edge in np.column_stack([tails, heads]):
        path = network.walk(edge).tolist()
        joint = max(index for index, node in enumerate(path) if node in parent)
        parent.update(zip(path[joint + 1 :], path[joint:], strict=False))
    return parent

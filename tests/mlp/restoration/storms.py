"""Damaged networks for the tests of this folder."""

import numpy as np
from hypothesis import strategies as st

import mlp
from mlp.model.dispatch import Dispatch
from tests.cases import FLOATS, storms, with_limits


def any_storms(**options):
    """Integers and floats, on any network; and feeders, which crews follow."""
    return (
        storms(**options)
        | storms(numbers=FLOATS, **options)
        | storms(kinds=("tree", "path"), numbers=st.integers(0, 30), **options)
    )


def limited_storms(**options):
    return storms(**options).flatmap(with_limits)


def random_storm(seed, spots, *, ties=0, roads=None, size=60):
    """A feeder in the plane with some further edges, too large for brute force."""
    generator = np.random.default_rng(seed)
    lower = np.concatenate([np.arange(1, size), generator.integers(size, size=ties)])
    upper = generator.integers(np.maximum(lower - 6, 0), np.maximum(lower, 1))
    lengths, customers = generator.integers(0, 9, len(lower)), generator.integers(-4, 9, size)
    network = mlp.Instance.from_edges(lower, upper, lengths, 0, node_weight=customers.clip(0))
    if roads == "points":
        roads = mlp.Instance.from_points(generator.integers(0, 30, (size, 2)), rounding="floor")
    edges = [(v, int(upper[v - 1])) for v in range(1, size)]
    chosen = generator.permutation(2 * size - 1)[:spots].tolist()
    damage = {[*range(size), *edges][spot]: generator.integers(0, 30) for spot in chosen}
    return mlp.Instance.from_damage(network, damage, roads=roads)


def random_problem(seed, spots, vehicles=1, closed=False, **options):
    return Dispatch(random_storm(seed, spots, **options), vehicles, closed).problem()

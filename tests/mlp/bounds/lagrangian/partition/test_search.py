import math
import random
from functools import cache
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mlp.bounds.lagrangian.partition import search as partition
from mlp.bounds.lagrangian.partition.pool import Pool, violated_triples


class Recorder:
    def __init__(self, pool, cutoff):
        self.pool, self.cutoff, self.bound, self.best = pool, cutoff, 0.0, math.inf

    def certify(self, bound):
        self.bound = max(self.bound, min(bound, self.cutoff))

    def offer(self, names):
        chosen = self.pool.only(names)
        assert (chosen.serves.sum(axis=1) == 1).all()
        assert all((chosen.kind == kind).sum() <= most for kind, most in enumerate(chosen.fleet))
        self.best = min(self.best, chosen.cost.sum())
        self.cutoff = min(self.cutoff, self.best - 0.5)


def pool_of(routes, stops, fleet):
    """`routes` holds (set of stops, kind, cost)."""
    serves = np.array([[stop in route for route, _, _ in routes] for stop in range(stops)])
    _, kinds, costs = zip(*routes, strict=True)
    names = np.arange(len(routes))
    return Pool(names, np.array(costs, float), np.array(kinds), serves, np.array(fleet))


def cheapest_partition(routes, stops, fleet):
    @cache
    def cover(left, idle):
        if not left:
            return 0
        options = [
            cost + cover(left - route, tuple(n - (k == kind) for k, n in enumerate(idle)))
            for route, kind, cost in routes
            if min(left) in route and route <= left and idle[kind]
        ]
        return min(options, default=math.inf)

    return cover(frozenset(range(stops)), tuple(fleet))


@pytest.mark.parametrize("cuts", [True, False])
@given(seed=st.integers(0, 10**6), fleet=st.lists(st.integers(1, 4), min_size=1, max_size=2))
def test_finds_and_proves_the_cheapest_partition(cuts, seed, fleet):
    rng = random.Random(seed)
    stops, spread = rng.randint(4, 10), rng.choice([0, 3, 50])
    sets = [
        frozenset(rng.sample(range(stops), rng.randint(1, 4))) for _ in range(rng.randint(1, 70))
    ]
    routes = [(s, rng.randrange(len(fleet)), 10 + rng.randint(0, spread)) for s in sets]
    pool, least = pool_of(routes, stops, fleet), cheapest_partition(routes, stops, fleet)
    client = Recorder(pool, cutoff=1000.0)
    with pytest.MonkeyPatch.context() as patch:
        if not cuts:
            patch.setattr(partition, "violated_triples", lambda *_: [])
        for _ in partition.partition_task(pool, client):
            assert client.bound <= least
    assert client.best == least
    assert client.bound >= client.cutoff


def test_half_of_each_pair_of_three_stops_breaks_their_cut():
    pool = pool_of([(set(pair), 0, 1) for pair in combinations((0, 2, 3), 2)], 4, [3])
    assert violated_triples(pool, np.full(3, 0.5)).tolist() == [[0, 2, 3]]
    assert not len(violated_triples(pool, np.full(3, 1 / 3)))

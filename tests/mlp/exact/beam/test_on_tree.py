import math
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import assume, given

import mlp
from benchmarks.common import read_network
from mlp.exact.beam import passes as beam_passes
from mlp.exact.beam.on_tree import beam_fits, beam_task
from mlp.exact.subsets import subset_task
from mlp.model.dispatch import Dispatch
from tests.cases import FLOATS, at_most, cases, dispatch_of
from tests.mlp.exact.running import assert_proves_optimum, finish

ALONE = {"max_vehicles": 1, "own_starts": True}
TREES = ["tree", "path"]


def random_tree(seed, size=14):
    """Whole numbers with many ties for even seeds; floats of very different sizes for odd ones."""
    rng = np.random.default_rng(seed)
    draws = (3, size)
    length, weight, service = 10 ** rng.normal(0, seed % 5, draws)
    if seed % 2 == 0:
        length, weight, service = rng.integers(0, 4 + seed % 9, draws)
    lower = np.arange(1, size)
    work = {"node_weight": weight, "service_time": service * (rng.random(size) < seed % 3 / 3)}
    upper = rng.integers(np.maximum(lower - rng.integers(2, size), 0), lower)
    tree = mlp.Instance.from_edges(upper, lower, length[1:], 0, stops=list(range(size)), **work)
    return Dispatch(tree, [int(rng.integers(size))], closed=bool(rng.integers(2))).problem()


@given(cases(TREES, **ALONE) | cases(TREES, numbers=FLOATS, **ALONE))
def test_it_proves_the_optimum(case):
    assert_proves_optimum(beam_task, case)


@given(cases(["matrix"], max_nodes=3, numbers=FLOATS, **ALONE))
def test_it_proves_the_optimum_of_tree_metrics(case):
    assume(beam_fits(dispatch_of(case).problem()))
    assert_proves_optimum(beam_task, case)


@pytest.mark.parametrize("seed", range(30))
def test_it_agrees_with_the_subset_program_from_a_bad_route(seed):
    problem = random_tree(seed)
    optimum = finish(subset_task, problem).objective
    best = finish(beam_task, problem, [problem.stops])
    assert best.solved
    assert at_most(best.lower_bound, optimum)
    assert math.isclose(best.objective, optimum, rel_tol=5e-10)
    with patch.object(beam_passes, "_MAX_WIDTH", 1):
        assert at_most(finish(beam_task, problem, [problem.stops]).lower_bound, optimum)


def test_near_stops_on_two_arms_go_first():
    arms = mlp.Instance.from_edges([0, 1, 0, 3], [1, 2, 3, 4], [1, 99, 1, 99], 0)
    best = finish(beam_task, Dispatch(arms).problem())
    assert (best.objective, best.lower_bound, best.bound_name) == (408, 408, "tree beam")


def test_it_takes_only_one_vehicle_on_a_tree():
    triangle = mlp.Instance.from_edges([0, 1, 2], [1, 2, 0], [1, 1, 1], 0)
    edge = mlp.Instance.from_edges([0], [1], [1], 0)
    assert beam_fits(Dispatch(edge).problem())
    assert not beam_fits(Dispatch(edge, 2).problem())
    assert not beam_fits(Dispatch(triangle).problem())


@pytest.mark.parametrize(("name", "optimum"), [("ieee13", 19_691_500), ("ieee34", 374_143_176)])
def test_small_feeders_are_proved(public_data, name, optimum):
    best = finish(beam_task, Dispatch(read_network(public_data, name)).problem())
    assert best.solved
    assert best.objective == pytest.approx(optimum)

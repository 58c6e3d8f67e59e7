import math
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given

import mlp
from mlp.core.tasks import InfeasibleError
from mlp.exact.beam import passes as beam_passes
from mlp.exact.beam.on_any_network import MAX_STOPS, lagrangian_beam_fits, lagrangian_beam_task
from mlp.exact.subsets import subset_task
from mlp.model.dispatch import Dispatch
from tests.cases import FLOATS, at_most, cases
from tests.mlp.exact.running import assert_proves_optimum, finish

ALONE = {"max_vehicles": 1, "own_starts": True}


def random_matrix(seed, size=13):
    """Clustered points with weights of very different sizes; some legs are longer or forbidden."""
    rng = np.random.default_rng(seed)
    points = rng.random((4, 2))[rng.integers(4, size=size)] * 50 + rng.random((size, 2)) * 9
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    distance *= 1 + seed % 3 * rng.random((size, size))
    weight = 10 ** rng.normal(0, seed % 4, size) * (rng.random(size) < 0.9)
    if seed % 5 == 0:
        distance, weight = np.rint(distance), np.ceil(weight % 20)
    distance[rng.random((size, size)) < seed % 7 / 20] = np.inf
    instance = mlp.Instance.from_matrix(distance, stops=range(1, size), node_weight=weight[1:])
    return Dispatch(instance, closed=bool(seed % 2)).problem()


@given(cases(**ALONE) | cases(numbers=FLOATS, **ALONE))
def test_it_proves_the_optimum(case):
    assert_proves_optimum(lagrangian_beam_task, case)


@pytest.mark.parametrize("seed", range(12))
def test_it_agrees_with_the_subset_program(seed):
    problem = random_matrix(seed)
    optimum = finish(subset_task, problem).objective
    best = finish(lagrangian_beam_task, problem)
    assert best.solved
    assert at_most(best.lower_bound, optimum)
    assert math.isclose(best.objective, optimum, rel_tol=5e-10)
    with patch.object(beam_passes, "_MAX_WIDTH", 1):
        assert at_most(finish(lagrangian_beam_task, problem).lower_bound, optimum)


def test_two_dead_ends_are_reported():
    distance = [[0, 1, 1], [math.inf, 0, math.inf], [math.inf, math.inf, 0]]
    with pytest.raises(InfeasibleError):
        finish(lagrangian_beam_task, Dispatch(mlp.Instance.from_matrix(distance)).problem())


def test_it_takes_one_vehicle_and_few_stops():
    instance = mlp.Instance.from_matrix(np.ones((MAX_STOPS + 2,) * 2))
    few = instance.replace(stops=range(1, MAX_STOPS + 1))
    assert lagrangian_beam_fits(Dispatch(few).problem())
    assert not lagrangian_beam_fits(Dispatch(few, 2).problem())
    assert not lagrangian_beam_fits(Dispatch(instance).problem())

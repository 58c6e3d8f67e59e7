import math
from unittest.mock import patch

import numpy as np
from hypothesis import assume, given

import mlp
from mlp.exact import paths
from mlp.exact.paths import path_task, path_work
from mlp.exact.subsets import subset_task
from mlp.model.dispatch import Dispatch
from tests.cases import FLOATS, cases, dispatch_of
from tests.mlp.exact.running import assert_proves_optimum, finish

ALONE = {"max_vehicles": 1, "service": False, "own_starts": True}


@given(cases(["path"], **ALONE) | cases(["path"], numbers=FLOATS, **ALONE))
def test_it_proves_the_optimum_on_paths(case):
    assert path_work(dispatch_of(case).problem()) < math.inf
    assert_proves_optimum(path_task, case)


@given(cases(["tree", "matrix"], max_nodes=5, **ALONE))
def test_it_is_exact_wherever_it_says_it_applies(case):
    assume(path_work(dispatch_of(case).problem()) < math.inf)
    assert_proves_optimum(path_task, case)


def test_slices_agree_with_the_subset_program_on_a_line_of_points():
    rng = np.random.default_rng(0)
    points = np.append(0.0, rng.normal(size=14))[:, None] * [1, 0]
    problem = Dispatch(mlp.Instance.from_points(points, node_weight=rng.random(15))).problem()
    with patch.object(paths, "_INTERVALS_PER_SLICE", 1):
        best = finish(path_task, problem)
    assert best.solved
    assert math.isclose(best.objective, finish(subset_task, problem).objective)


def test_it_refuses_forks_several_vehicles_and_too_much_memory():
    fork = mlp.Instance.from_edges([0, 1, 1], [1, 2, 3], [1, 1, 1], 0)
    path = Dispatch(fork.replace(root=2, stops=[1, 3])).problem()
    assert path_work(Dispatch(fork).problem()) == math.inf
    assert path_work(Dispatch(fork.replace(stops=[2]), 2).problem()) == math.inf
    assert path_work(path) < math.inf
    with patch.object(paths, "MAX_INTERVALS", 2):
        assert path_work(path) == math.inf

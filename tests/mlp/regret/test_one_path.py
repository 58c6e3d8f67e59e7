import json
import math
import pickle
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import mlp
import mlp.regret
from mlp.errors import NotApplicableError
from mlp.regret.spanning import spanning_tree
from mlp.rooted_paths.trees import unfold
from tests.cases import FLOATS, SMALL, cases, instance_of
from tests.mlp.regret.reference import regrets, town


def regret_at_end(case, inner, end):
    case.service.setdefault(end, 0)
    return regrets(case, [*inner, end])[-1]


@given(numbers=st.sampled_from([SMALL, FLOATS]), data=st.data())
def test_the_path_serves_every_stop_within_its_ratio_of_a_valid_bound(numbers, data):
    case = data.draw(cases(max_vehicles=1, numbers=numbers, closed=False))
    case.weight.pop(0, None), case.service.pop(0, None)
    end = data.draw(st.integers(0, len(case.distance) - 1))
    result = mlp.regret.min_regret_path(instance_of(case), end=end)

    inner = sorted(set(case.weight) - {end})
    scale = sum(map(max, case.distance)) + sum(case.service.values())
    error = 0 if numbers is SMALL else 1e-13 * scale
    assert (result.route[0], sorted(result.route[1:-1]), result.route[-1]) == (0, inner, end)
    assert result.regret == pytest.approx(regret_at_end(case, result.route[1:-1], end), abs=error)
    optimum = min(regret_at_end(case, order, end) for order in permutations(inner))
    assert result.lower_bound <= optimum + error
    if case.edges is not None and not case.directed:
        assert result.guarantee == 2
    if result.guarantee:
        assert result.regret <= 2 * (result.lower_bound + error)


def test_the_lp_raises_the_bound_above_the_spanning_tree():
    instance, points = town(40)
    cost = abs(points[:, None] - points).sum(axis=2).astype(float)
    tree, _ = spanning_tree(cost)
    path = unfold(tree, 7)
    assert cost[path[:-1], path[1:]].sum() <= 2 * tree.length - cost[0, 7]
    result = pickle.loads(pickle.dumps(mlp.regret.min_regret_path(instance, end=7)))
    assert tree.length - cost[0, 7] < result.lower_bound <= result.regret
    assert result.regret <= 1.03 * result.lower_bound
    assert json.loads(json.dumps(result.to_dict()))["regret"] == result.regret


def test_without_time_it_returns_the_unfolded_tree():
    result = mlp.regret.min_regret_path(town(40)[0], end=7, time_limit=0)
    assert (len(result.route), result.stop_reason) == (41, "time_limit")
    assert result.regret <= 2 * result.lower_bound


def test_what_cannot_be_answered_is_named():
    one_way = mlp.Instance.from_edges([0, 0], [1, 2], [1, 1], 0, directed=True)
    with pytest.raises(mlp.InputError, match="to the end 1 passes 2"):
        mlp.regret.min_regret_path(one_way, end=1)
    with pytest.raises(mlp.InputError, match="needs an end"):
        mlp.regret.min_regret_path(one_way, end=None)
    fork = mlp.Instance.from_edges([0, 0, 1, 2], [1, 2, 3, 3], [1] * 4, 0, directed=True)
    with pytest.raises(mlp.InputError, match="no route was found"):
        mlp.regret.min_regret_path(fork, end=3)
    indirect = mlp.Instance.from_matrix([[0, 1, math.inf], [1, 0, 1], [math.inf, 1, 0]])
    with pytest.raises(mlp.InputError, match="direct leg"):
        mlp.regret.min_regret_path(indirect, end=2)
    with pytest.raises(NotApplicableError, match="at most 3,000 stops"):
        mlp.regret.min_regret_path(town(3001)[0], end=1)


def test_a_metric_given_as_a_matrix_of_floats_keeps_the_ratio_at_no_regret():
    line = [[abs(here - there) / 3 for there in range(5)] for here in range(5)]
    result = mlp.regret.min_regret_path(mlp.Instance.from_matrix(line), end=4)
    assert result.route == [0, 1, 2, 3, 4]
    assert result.guarantee == 2
    assert result.lower_bound == result.regret == 0

import math

import pytest

import mlp
from tests.mlp.io.samples import CHAO, TRP, distances, services, weights


def test_trp_counts_from_zero_rounds_down_and_leaves_the_third_number(saved):
    instance = mlp.read(saved(TRP))
    assert (instance.root, weights(instance), services(instance)) == (0, {1: 1, 2: 1}, {1: 0, 2: 0})
    assert distances(instance)[0] == [0, 2, 5]
    assert distances(mlp.read(saved(TRP), rounding="exact"))[0][1] == math.sqrt(8)


def test_chao_counts_from_one_and_ends_at_the_second_point(saved):
    instance = mlp.read(saved(CHAO))
    assert (instance.nodes, weights(instance)) == ([1, 2, 3], {3: 6})
    assert (instance._area.budget, instance._area.end) == (7.5, 1)
    assert distances(instance)[0] == [0, 5, math.sqrt(2)]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("3" + TRP[1:], "3 customers, but there are 3 points .up to line 4.* truncated"),
        ("1000000000" + TRP[1:], "the limit is"),
        (TRP[:-5], "line 4 has 2 values"),
        (CHAO.replace("\t6", "\t-6"), "line 4: score is negative"),
    ],
)
def test_a_fault_is_named_with_its_line(saved, text, complaint):
    with pytest.raises(mlp.InputError, match=complaint):
        mlp.read(saved(text))

import math

import pytest

import mlp
from tests.mlp.io.samples import PACE, distances, weights


def test_edges_have_length_one_and_a_node_may_have_none(saved):
    instance = mlp.read(saved(PACE))
    assert (instance.nodes, distances(instance)[0]) == ([1, 2, 3, 4], [0, 1, 2, math.inf])


def test_a_node_file_matches_numbers_by_their_text(saved):
    assert weights(mlp.read(saved(PACE), node_file=saved("node,weight\n3,5\n", "nodes"))) == {3: 5}


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("4 2", "4 3", "line 2 announces 3 edges, but there are 2; is the file truncated"),
        ("4 2", "1000000000 2", "the limit is"),
        ("3 2", "5 2", "line 5: node 5 is not among 1 to 4"),
        ("3 2", "3 2 7", "line 5 has 3 values"),
    ],
)
def test_a_fault_is_named_with_its_line(saved, old, new, complaint):
    with pytest.raises(mlp.InputError, match=complaint):
        mlp.read(saved(PACE.replace(old, new)))

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.treedp import reference
from treedp.tree_program import TreeProgram


@pytest.mark.parametrize("kind", reference.KINDS)
@given(size=st.integers(1, 8), data=st.data())
def test_the_tree_program_is_exact_and_measures_what_it_solves(kind, size, data):
    parent = [-1] + [data.draw(st.integers(0, node - 1)) for node in range(1, size)]
    length = data.draw(reference.penalties(size))
    graph = reference.shortest_edges(size, [(parent[v], v, length[v]) for v in range(1, size)])
    program = TreeProgram(parent, length, kind)
    weight = np.array(data.draw(reference.penalties(size)), float)
    for scale in (2, 0, 0.5, 1):
        found = program.solve(scale * weight)
        assert found.objective == reference.best_objective(graph, 0, scale * weight, kind)
        reference.assert_real(found, graph, 0, scale * weight, kind)
        figures = (found.objective, found.length, weight[found.covered].sum())
        assert program.measure(weight, scale) == figures


def test_a_huge_penalty_does_not_swamp_a_small_objective():
    program = TreeProgram([-1, 0, 0], [0, 1e-9, 1.0])
    assert program.solve(np.array([0, 1e30, 1e-12])).objective == 1e-9 + 1e-12


def test_a_long_path_needs_no_recursion():
    size = 20_000
    found = TreeProgram(np.arange(size) - 1, np.ones(size)).solve(np.full(size, 2.0))
    assert found.walk.tolist() == list(range(size))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([-1, 2, 0], [0, 1, 1]), "after its parent"),
        (([-1, 0], [0]), "one entry for each node"),
        (([-1], [0], "path"), "kind must be"),
    ],
)
def test_a_malformed_tree_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        TreeProgram(*arguments)

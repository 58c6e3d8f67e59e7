import math
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import mlp
import mlp.orienteering
from mlp.core.driver import Clock
from mlp.core.lp import Program, Terms
from mlp.errors import NotApplicableError
from mlp.rooted_paths.cuts import violated_cuts
from mlp.rooted_paths.packing import pack
from tests.cases import FLOATS, SMALL, at_most
from tests.mlp.orienteering.reference import trips

ROOTED = ("open", "cycle", "end", "regret")


def check_against_brute_force(trip, method):
    optimum = trip.optimum()
    assume(optimum is not None)
    result = mlp.orienteering.solve(trip.instance(), method=method, **trip.options())
    assert tuple(result.route) in set(trip.routes())
    assert trip.fits(result.route, 1e-13)
    assert result.reward == pytest.approx(trip.reward(result.route))
    assert at_most(optimum, result.upper_bound)
    if result.guarantee is not None:
        assert at_most(optimum, result.guarantee * result.reward)
    return result


def scattered(count, seed=0):
    random = np.random.default_rng(seed)
    return mlp.Instance.from_points(
        random.random((count, 2)), node_weight=random.integers(1, 9, count)
    )


@pytest.mark.parametrize("variant", ROOTED)
@given(numbers=st.sampled_from([SMALL, FLOATS]), data=st.data())
def test_the_rounding_keeps_its_share_of_a_valid_bound(variant, numbers, data):
    trip = data.draw(trips(variants=(variant,), numbers=numbers))
    result = check_against_brute_force(trip, "lp")
    if trip.metric and not any(trip.service):
        assert result.guarantee == pytest.approx(3 if trip.end is None else 4)
        assert at_most(result.upper_bound, result.guarantee * result.reward * (1 + 1e-9))


@pytest.mark.parametrize("end", [None, 0, 1])
def test_the_lp_bounds_more_tightly_than_iterpca(end):
    instance = scattered(30)
    lp, trees, best = (
        mlp.orienteering.solve(instance, 2.0, end=end, method=method)
        for method in ("lp", "iterpca", "auto")
    )
    assert best.reward <= lp.upper_bound < trees.upper_bound
    assert lp.upper_bound <= 1.1 * best.reward


@pytest.mark.parametrize("seconds", [0, 0.01, 0.1])
def test_a_run_cut_short_still_fits_and_bounds(seconds):
    instance = scattered(60)
    result = mlp.orienteering.solve(instance, 3.0, end=1, method="lp", time_limit=seconds)
    assert result.length <= 3.0
    assert mlp.orienteering.solve(instance, 3.0, end=1).reward <= result.upper_bound


@pytest.mark.parametrize(("count", "end"), [(201, None), (131, 0)])
def test_too_many_sites_are_refused_with_the_method_to_use(count, end):
    with pytest.raises(NotApplicableError, match=r'at most .* use "iterpca" or "auto"'):
        mlp.orienteering.solve(scattered(count), 9.0, end=end, method="lp")


@st.composite
def preflows(draw):
    """A mix of walks from node 0, and cycles that need not be connected to it."""
    size = draw(st.integers(2, 7))
    others = st.lists(st.integers(1, size - 1), max_size=8)
    walks = [[0, *walk] for walk in draw(st.lists(others, min_size=1, max_size=5))]
    shares = np.array([draw(st.integers(1, 4)) for _ in walks])
    cycles = [cycle + cycle[:1] for cycle in draw(st.lists(others, max_size=2))]
    flow = np.zeros((size, size))
    for walk, share in zip(walks + cycles, [*shares / shares.sum(), 0.3, 0.5], strict=False):
        np.add.at(flow, (np.array(walk[:-1], int), np.array(walk[1:], int)), share)
    np.fill_diagonal(flow, 0)
    return flow


def connectivities(flow):
    graph = nx.from_numpy_array(flow, create_using=nx.DiGraph)
    values = [nx.maximum_flow_value(graph, 0, v, capacity="weight") for v in range(1, len(flow))]
    return np.array([1.0, *values])


@given(preflows())
def test_the_packing_reproduces_the_connectivities_of_its_preflow(flow):
    wanted = connectivities(flow)
    used, covered = np.zeros_like(flow), np.zeros(len(flow))
    trees = pack(flow, wanted, Clock())
    for weight, parent in trees:
        heads = np.flatnonzero(parent >= 0)
        assert nx.is_arborescence(nx.DiGraph(zip(parent[heads], heads, strict=True)))
        assert 0 in parent
        used[parent[heads], heads] += weight
        covered[heads] += weight
    assert sum(weight for weight, _ in trees) <= 1 + 1e-6
    assert np.all(used <= flow + 1e-6)
    assert covered[1:] == pytest.approx(wanted[1:], abs=1e-6)


@given(preflows(), st.sampled_from([0.25, 0.5, 1.0]))
def test_separation_finds_a_cut_round_exactly_the_starved_nodes(flow, demand):
    sets = violated_cuts(flow, np.full(len(flow), demand))
    assert sets.any(axis=0)[1:].tolist() == (connectivities(flow)[1:] < demand - 1e-6).tolist()
    for inside in sets:
        assert not inside[0]
        assert flow[~inside][:, inside].sum() < demand


@given(st.lists(st.floats(-3, 3), min_size=3, max_size=3))
def test_the_bound_of_a_program_holds_for_any_duals(duals):
    program = Program(certified=True)
    columns = program.add_columns(np.ones(3))
    for pair in combinations(columns, 2):  # Cover the edges of a triangle: the optimum is 3/2.
        program.add_rows(1, Terms(0, pair, 1), lower=1)
    assert program.solve(Clock())
    assert math.isclose(program.lower_bound(), 1.5)
    assert program.lower_bound() < 1.5
    program.duals = np.array(duals)
    assert program.lower_bound() < 1.5

import math
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

import mlp
from mlp import Instance, Vehicle
from mlp.show.plot import plot_comparison, plot_envelope, plot_rho, plot_service
from tests.mlp.plot.drawn import AWKWARD_LABELS, given_routes, legend_texts, rendered_texts


@pytest.fixture
def path():
    return Instance.from_edges([0, 1], [1, 2], [1, 9], 0, node_weight={1: 30, 2: 1})


def test_the_area_above_the_service_curve_is_the_mean_time(path, ax):
    solution = given_routes(path, [[0, 2, 1]], lower_bound=31)
    curve, _, mean, bound = plot_service(solution, ax).lines
    times, shares = curve.get_data()
    assert np.diff(times) @ (1 - shares[:-1]) == pytest.approx((10 + 30 * 19) / 31)
    assert mean.get_xdata()[0] == pytest.approx((10 + 30 * 19) / 31)
    assert bound.get_xdata()[0] == 1


def test_a_closed_latency_is_not_called_a_mean(path, ax):
    plot_service(given_routes(path, [[0, 1, 2]], closed=True), ax)
    assert not any("mean" in text for text in legend_texts(ax))


@given(st.lists(st.sampled_from([0, 1, 2, 50]), min_size=16, max_size=16), st.integers(0, 3))
def test_no_routes_are_ever_ahead_of_the_dotted_curve(entries, service):
    matrix, fleet = np.reshape(entries, (4, 4)), [Vehicle(), Vehicle(3, available=1)]
    weights = {1: 1, 2: 4, 3: 2}
    instance = Instance.from_matrix(matrix, node_weight=weights, service_time=service, speed=2)
    solution = given_routes(instance, [[0, 3, 1], [3, 2]], vehicles=fleet)
    times, shares = plot_service(solution, Figure().add_subplot()).lines[1].get_data()
    for order in permutations(weights):
        for cut in range(4):
            routes = [[0, *order[:cut]], [3, *order[cut:]]]
            served = given_routes(instance, routes, vehicles=fleet).times
            for time in served.values():
                share = sum(weights[stop] for stop in served if served[stop] <= time) / 7
                assert share <= shares[times <= time].max() + 1e-12


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("stops", [[], [1]])
def test_service_without_weight_ends_at_all_served(path, stops, ax):
    plot_service(given_routes(path.replace(stops=stops, node_weight=0), [[0, *stops]]), ax)
    assert ax.lines[0].get_ydata()[-1] == 1


@pytest.mark.parametrize(("a", "chosen"), [(None, [0, 30, 31]), (400, [0, 31])])
def test_the_envelope_is_drawn_with_its_concatenation(path, a, chosen, ax):
    hull, stairs = plot_envelope(mlp.envelope(path), a, ax).lines
    assert hull.get_xydata().tolist() == [[0, 0], [30, 1], [31, 10]]
    assert list(stairs.get_xdata()) == chosen


def test_each_methods_bar_runs_from_its_bound_to_its_latency(path, ax):
    solutions = {
        "near": given_routes(path, [[0, 1, 2]], lower_bound=40),
        "far": given_routes(path, [[0, 2, 1]], lower_bound=7),
    }
    plot_comparison(mlp.Comparison(solutions=solutions, skipped={"exact": "too large"}), ax)
    assert [(bar.get_x(), bar.get_width()) for bar in ax.containers[0]] == [(40, 0), (7, 573)]
    assert [label.get_text() for label in ax.get_yticklabels()] == ["near", "far", "exact"]


def test_names_in_a_comparison_stay_text(tmp_path):
    comparison = mlp.Comparison(solutions={}, skipped=dict.fromkeys(AWKWARD_LABELS, ""))
    texts = rendered_texts(lambda ax: plot_comparison(comparison, ax), tmp_path)
    assert set(AWKWARD_LABELS) <= set(texts)


def test_the_curve_of_rho_solves_its_equation(ax):
    for a, rho in plot_rho(ax).lines[0].get_xydata():
        assert rho * math.log(rho) == pytest.approx(rho + a)
    assert ax.texts[0].get_text().startswith("ρ(1/3) = 3.034")

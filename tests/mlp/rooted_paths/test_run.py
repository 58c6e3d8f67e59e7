"""`initial`, `callback`, `display` and `summary()`, which all five solvers share."""

import dataclasses
import json
import math
import sys
from functools import partial

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import mlp
from mlp.cli import main
from mlp.errors import NotApplicableError
from mlp.orienteering import budgeted_tree, k_stroll, methods
from mlp.regret import min_regret_path
from tests.cases import at_most
from tests.mlp.orienteering.reference import trips
from tests.mlp.regret.reference import assert_on_time, town

TOWN, POINTS = town(24)
LINE = mlp.Instance.from_points([[0], [-2], [1], [3]], rounding="floor")
SOLVERS = {
    "route": partial(mlp.orienteering.solve, budget=250, end=0),
    "tree": partial(budgeted_tree, budget=150),
    "stroll": partial(k_stroll, k=12),
    "routes": partial(mlp.regret.solve, max_regret=60),
    "path": partial(min_regret_path, end=7),
}
every_solver = pytest.mark.parametrize("solver", SOLVERS.values(), ids=SOLVERS)


def cost_and_bound(figures):
    """Turn rewards into costs, so that less is better for all."""
    if hasattr(figures, "reward"):
        return -figures.reward, -figures.upper_bound
    return figures.objective, figures.lower_bound


@every_solver
def test_progress_only_improves_and_ends_at_the_result(solver):
    reports = []
    result = solver(TOWN, callback=reports.append)
    costs, bounds = zip(*map(cost_and_bound, reports), strict=True)
    assert list(costs) == sorted(costs, reverse=True)
    assert list(bounds) == sorted(bounds)
    assert (costs[-1], bounds[-1]) == cost_and_bound(result)
    assert reports[-1].gap == result.gap
    assert result.objective == solver(TOWN).objective
    with pytest.raises(dataclasses.FrozenInstanceError):
        reports[0].elapsed = 0


@every_solver
def test_a_callback_stops_the_run(solver):
    reports = []
    result = solver(TOWN, callback=lambda progress: reports.append(progress) or True)
    assert (result.stop_reason, len(reports)) == ("callback", 1)
    with pytest.raises(mlp.InputError, match="callback must be callable"):
        solver(TOWN, callback=3)


@every_solver
def test_ctrl_c_returns_a_result_with_a_summary(solver):
    def interrupt(progress):
        raise KeyboardInterrupt

    result = solver(TOWN, callback=interrupt)
    assert json.loads(json.dumps(result.to_dict()))["stop_reason"] == "interrupted"
    assert f" {result.objective}\n" in result.summary()
    assert "interrupted" in result.summary()


@every_solver
def test_an_earlier_result_is_never_made_worse(solver):
    earlier = solver(TOWN)
    assert solver(TOWN, initial=earlier, time_limit=0).objective == earlier.objective


@pytest.mark.parametrize("name", ["route", "stroll", "routes", "path"])
def test_an_earlier_result_keeps_the_stops_that_remain(name):
    earlier, fewer = SOLVERS[name](TOWN), TOWN.replace(stops=list(range(5, 25)))
    result = SOLVERS[name](fewer, initial=earlier, time_limit=0)
    visited = np.concatenate(result.routes) if name == "routes" else result.route
    assert not set(visited) & {1, 2, 3, 4}


@every_solver
def test_display_writes_to_stderr_only(solver, capsys):
    solver(TOWN, display=True, time_limit=0)
    out, err = capsys.readouterr()
    assert (out, "%|" in err) == ("", True)


@pytest.mark.parametrize("terminal", [True, False])
def test_the_command_shows_progress_on_a_terminal(terminal, tmp_path, capsys, monkeypatch):
    (path := tmp_path / "points.txt").write_text("5\t1\n0\t0\t0\n4\t0\t0\n2\t1\t7\n")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    assert main(["orienteer", str(path)]) == 0
    assert ("%|" in capsys.readouterr().err) == terminal


@given(trips(variants=("open", "cycle", "end", "regret")), st.data())
def test_any_route_that_fits_is_a_start_and_any_other_is_refused(trip, data):
    assume(trip.optimum() is not None)
    route = list(data.draw(st.sampled_from(sorted(trip.routes()))))
    solve = partial(mlp.orienteering.solve, trip.instance(), initial=route, **trip.options())
    if trip.fits(route, 0):
        result = solve(time_limit=0)
        assert result.reward >= trip.reward(route)
        assert at_most(trip.optimum(), result.upper_bound)
    else:
        with pytest.raises(mlp.InputError, match="initial: "):
            solve()


def test_without_a_table_the_initial_route_counts_too(monkeypatch):
    monkeypatch.setattr(methods, "MAX_SITES", 0)
    star = mlp.Instance.from_edges([0, 0], [1, 2], [1, 5], 0, node_weight=[0, 3, 4])
    assert mlp.orienteering.solve(star, 5, initial=[0, 2], time_limit=0).route == [0, 2]
    with pytest.raises(mlp.InputError, match="past the budget 5"):
        mlp.orienteering.solve(star, 5, initial=[0, 1, 2])


def test_routes_may_leave_stops_out():
    assert len(set(k_stroll(TOWN, 12, initial=[0, 3, 9], time_limit=0).route)) == 12
    assert len(set(min_regret_path(TOWN, end=7, initial=[0, 3, 7], time_limit=0).route)) == 25
    assert_on_time(POINTS, mlp.regret.solve(TOWN, 60, initial=[[0, 3], [0]]).routes, 60)
    twins = mlp.Instance.from_points([[0], [1], [1], [-5]])
    assert len(mlp.regret.solve(twins, 0, initial=[[0, 2], [0, 1], [0, 3]]).routes) == 2


@pytest.mark.parametrize(
    ("solver", "initial", "message"),
    [
        (partial(mlp.orienteering.solve, budget=4), 3, "a list of labels"),
        (partial(mlp.orienteering.solve, budget=4), [], "must begin with 0"),
        (partial(mlp.orienteering.solve, budget=4), [[0, 1]], "no stop in reach is called"),
        (partial(mlp.orienteering.solve, budget=4), [0, 2, 2], "visits 2 more than once"),
        (partial(mlp.orienteering.solve, budget=4), [0, 1, 3], "past the budget 4"),
        (partial(mlp.orienteering.solve, budget=4, rooted=False), [2, 3], "must end with 2"),
        (partial(k_stroll, k=2), [0, 1, 2], "3 nodes, which is more than k"),
        (partial(min_regret_path, end=3), [0, 1], "must end with 3"),
        (partial(budgeted_tree, budget=4), [0, 1], "list of pairs"),
        (partial(budgeted_tree, budget=4), [(0, 9)], "9 is not a node"),
        (partial(budgeted_tree, budget=4), [(2, 3)], "from the tree so far"),
        (partial(budgeted_tree, budget=4), [(0, 1), (0, 3)], "past the budget 4"),
        (partial(mlp.regret.solve, max_regret=1), [[0, 1, 2]], "regret of 2 is past"),
        (partial(mlp.regret.solve, max_regret=1), [[0, 1], [0, 1]], "serve 1 more than once"),
        (partial(mlp.regret.solve, max_regret=1), [0, 1], "one list for each vehicle"),
    ],
)
def test_a_bad_start_is_named(solver, initial, message):
    with pytest.raises(mlp.InputError, match=f"initial.*{message}"):
        solver(LINE, initial=initial)


def test_a_start_may_take_no_forbidden_leg_and_pass_only_stops():
    matrix = mlp.Instance.from_matrix([[0, 1, math.inf], [1, 0, 1], [math.inf, 1, 0]])
    with pytest.raises(mlp.InputError, match="forbidden leg"):
        k_stroll(matrix, 3, initial=[0, 2, 1])
    with pytest.raises(mlp.InputError, match="no stop is at 2"):
        budgeted_tree(LINE.replace(stops=[1, 3]), 4, initial=[(0, 2), (2, 3)])


@pytest.mark.parametrize(
    ("solver", "method"),
    [(mlp.orienteering.solve, name) for name in ("iterpca", "primal-dual", "strolls", "lp")]
    + [(mlp.regret.solve, name) for name in ("paths", "trees", "r1", "r2")],
)
def test_the_papers_methods_take_no_start(solver, method):
    with pytest.raises(NotApplicableError, match="takes no initial route"):
        solver(LINE, 4, method=method, initial=solver(LINE, 4))

"""Solutions with limits, in every format that is written and read."""

import dataclasses
import json
import pickle

import pytest

import mlp
from mlp import Vehicle
from mlp.cli import main
from mlp.model.dispatch import Dispatch
from mlp.solution import priced
from tests.mlp.io.samples import WINDOWS

SUFFIXES = ["json", "csv", "sol"]
FLEET = [
    Vehicle(capacity=9, end="ford", tw_late=40, skills=["gas", "ladder"], name="=Route 1"),
    Vehicle("ford", available=2, skills=["a;b", 7], name="two\nlines"),
]


def day_plan(fleet=FLEET, closed=False):
    """One van waits at the mill and goes on to the barn. The shed is optional, the hut given up."""
    instance = mlp.Instance.from_points(
        [(0, 0), (3, 4), (6, 8), (6, 0), (50, 0), (0, 50)],
        labels=["yard", "mill", "barn", "ford", "shed", "hut"],
        rounding="floor",
        stops=["mill", "barn", "shed", "hut"],
        service_time=1,
        demand={"mill": 4, "barn": 5},
        tw_early={"mill": 7},
        tw_late={"barn": 13, "hut": 3},
        penalty={"shed": 30},
        skills={"barn": ["gas"]},
    )
    routes = [["yard", "mill", "barn"], ["ford"]]
    dispatch = Dispatch(instance, fleet, closed, 2).excusing(routes, None)
    return priced(dispatch, dispatch.indexed(routes), lower_bound=50)


def test_the_fields():
    plan = day_plan()
    assert (plan.latency, plan.distance, plan.objective) == (8 + 14, 18, 22 + 2 * 18 + 30)
    assert (plan.arrivals, plan.times) == ({"mill": 5, "barn": 13}, {"mill": 8, "barn": 14})
    assert (plan.loads, plan.unassigned) == ([9, 0], ["shed", "hut"])
    assert plan.walks() == [["yard", "mill", "barn", "ford"], ["ford"]]
    assert plan.gap == pytest.approx(38 / 88)
    assert day_plan(closed=True).latency == 22 + 22
    assert mlp.latency(plan.instance, plan) == 22
    assert pickle.loads(pickle.dumps(plan)).to_dict() == plan.to_dict()


def test_the_summary_the_notebook_and_the_pictures_tell_of_the_limits():
    plan = day_plan()
    lines = [" ".join(line.split()) for line in plan.summary().splitlines()]
    assert {"objective 88", "latency 22", "distance 18 at 2 a unit", "unassigned shed, hut"} < {
        *lines
    }
    assert lines[-2].endswith("barn (=Route 1, load 9 of 9, ends at ford at time 22)")
    assert repr(plan).startswith("<Solution: objective 88, lower bound 50")
    page = day_plan([dataclasses.replace(FLEET[0], name="<b>"), FLEET[1]])._repr_html_()
    assert all(text in page for text in (">objective<", "&lt;b&gt;, load 9 of 9", "shed, hut"))
    figure = pytest.importorskip("matplotlib.figure")
    drawn = plan.plot(figure.Figure().subplots())
    assert "unassigned" in [text.get_text() for text in drawn.get_legend().get_texts()]
    curve = mlp.plot_service(plan, figure.Figure().subplots())
    assert not any("lower bound" in text.get_text() for text in curve.get_legend().get_texts())


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_plan_reads_back_whole(tmp_path, suffix, closed):
    plan, path = day_plan(closed=closed), tmp_path / f"plan.{suffix}"
    plan.write(path)
    again = mlp.read_solution(
        path, plan.instance, unit_distance_cost=2 if suffix == "csv" else None
    )
    for name in ("routes", "vehicles", "closed", "objective", "unassigned", "loads", "arrivals"):
        assert getattr(again, name) == getattr(plan, name), name
    assert again.lower_bound == (50 if suffix == "json" else 0)


def test_the_itinerary(tmp_path):
    plan, path = (
        day_plan([dataclasses.replace(FLEET[0], name="van"), "ford"]),
        tmp_path / "plan.csv",
    )
    plan.write(path)
    header, *rows = path.read_text().splitlines()
    assert (
        header == "vehicle,order,node,time,kind,arrival,load,capacity,tw_early,tw_late,skills,name"
    )
    assert rows == [
        '1,0,yard,0,start,,,9,,40,"gas;ladder",van',
        "1,1,mill,8,stop,5,4,,7,,,",
        "1,2,barn,14,stop,13,9,,,13,gas,",
        "1,3,ford,22,end,22,,,,,,",
        "2,0,ford,0,start,,,,,,,",
        ",,shed,,unassigned,,,,,,,",
        ",,hut,,given up,,,,,3,,",
    ]
    path.write_text("\n".join([header, *sorted(rows, reverse=True)]))
    assert mlp.read_solution(path, plan.instance).vehicles == plan.vehicles


def test_geojson_has_the_end_and_the_stops_left_out(tmp_path):
    day_plan().write(tmp_path / "plan.geojson")
    line, *points = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    assert (line["geometry"]["coordinates"][-1], line["properties"]["load"]) == ([6, 0], 9)
    kinds = ["start", "stop", "stop", "end", "start", "unassigned", "unassigned"]
    assert [point["properties"]["kind"] for point in points] == kinds
    assert points[1]["properties"]["arrival"] == 5


def test_only_a_plan_with_limits_needs_the_newer_format():
    road = mlp.Instance.from_edges([0], [1], [4], 0)

    def version(instance=road, vehicles=1, cost=0):
        dispatch = Dispatch(instance, vehicles, False, cost)
        return priced(dispatch, dispatch.indexed([[0, 1]])).to_dict()["format_version"]

    assert version() == version(vehicles=[Vehicle(available=3)]) == 1
    assert version(cost=1) == version(vehicles=[Vehicle(end=0)]) == 2
    assert version(road.replace(tw_late=9)) == version(road.replace(penalty=9)) == 2


@pytest.mark.parametrize(
    ("changes", "options"),
    [
        ({"demand": {"mill": 3}}, {}),
        ({"tw_early": {"mill": 7, "shed": 1}}, {}),
        ({"tw_late": {"barn": 14, "hut": 3}}, {}),
        ({"penalty": {"shed": 29}}, {}),
        ({"skills": {"barn": ["gas"], "shed": ["gas"]}}, {}),
        ({}, {"unit_distance_cost": 1}),
        *(
            ({}, {"vehicles": [FLEET[0], dataclasses.replace(FLEET[1], **change)]})
            for change in ({"capacity": 1}, {"end": "yard"}, {"tw_late": 9}, {"skills": ["gas"]})
        ),
    ],
)
def test_every_limit_is_in_the_seal(tmp_path, changes, options):
    plan = day_plan()
    plan.write(tmp_path / "plan.json")
    again = mlp.read_solution(tmp_path / "plan.json", plan.instance.replace(**changes), **options)
    assert (again.routes, again.lower_bound) == (plan.routes, 0)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tw_late": {"barn": 12}}, "reaches stop 'barn' at 13, but its window closes at 12"),
        ({"demand": 5}, "passes its capacity of 9 at stop 'barn': its load is 10"),
        ({"skills": {"mill": "tow"}, "demand": 5}, "stop 'mill', but lacks these skills: 'tow'"),
        (
            {"tw_early": {"barn": 40}, "tw_late": 50},
            "reaches its end, 'ford', at 49, but its shift",
        ),
        ({"penalty": {}}, "the routes do not serve 'shed'"),
    ],
)
def test_the_first_broken_limit_is_named(tmp_path, suffix, changes, message):
    plan, path = day_plan(), tmp_path / f"plan.{suffix}"
    plan.write(path)
    tighter = plan.instance.replace(**changes)
    with pytest.raises(mlp.InputError, match=message):
        mlp.read_solution(path, tighter)
    with pytest.raises(mlp.InputError, match=message):
        mlp.latency(tighter, plan)


def test_routes_may_miss_a_stop_only_on_request(saved):
    instance, routes = day_plan().instance, [["yard", "mill"]]
    with pytest.raises(mlp.InputError, match="do not serve 'barn' and 'hut'"):
        mlp.latency(instance, routes)
    assert mlp.latency(instance, routes, infeasible="drop") == 8
    partial = mlp.read_solution(saved(json.dumps(routes)), instance, infeasible="drop")
    assert (partial.objective, partial.unassigned) == (38, ["barn", "shed", "hut"])


def test_a_file_that_states_no_limits_is_held_to_the_instances(saved, tmp_path):
    path = saved(WINDOWS)
    instance = mlp.read(path, constraints=True)
    assert mlp.read_solution(saved("Route #1: 1\nRoute #2: 2\n", "sol"), instance).loads == [4, 7]
    free = mlp.read_solution(saved("[[1, 3, 2]]", "list"), mlp.read(path, constraints=False))
    for suffix in SUFFIXES:
        free.write(tmp_path / f"plan.{suffix}")
        with pytest.raises(mlp.InputError, match="passes its capacity of 9"):
            mlp.read_solution(tmp_path / f"plan.{suffix}", instance)


def test_evaluate_checks_the_files_limits_and_the_flags(saved, capsys):
    command = ["evaluate", str(saved(WINDOWS)), str(saved("[[1, 3, 2]]", "plan")), "--constraints"]
    assert main(command) == 2
    assert "passes its capacity of 9" in capsys.readouterr().err
    command += ["--capacity", "11", "--end", "2"]
    assert main([*command, "--shift-end", "24"]) == 2
    assert "its shift ends at 24" in capsys.readouterr().err
    assert main([*command, "--unit-distance-cost", "2", "--json"]) == 0
    told, leg = json.loads(capsys.readouterr().out), 97**0.5
    assert told["objective"] == pytest.approx(13 + 15 + leg + 2 * (10 + leg))
    assert told["vehicles"][0] == {
        "start": 1,
        "available": 1,
        "capacity": 11,
        "end": 2,
        "tw_late": 60,
    }

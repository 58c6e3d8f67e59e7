import csv
import datetime
import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import mlp
from mlp import Instance, Vehicle
from mlp.io.solutions.files import check_output_path, read_solution
from mlp.io.solutions.seal import seal
from mlp.model.dispatch import Dispatch
from mlp.solution import priced
from tests.mlp.io.samples import GRAPHML, VRP

SUFFIXES = ["json", "csv", "sol"]
FLEET = [Vehicle(), Vehicle("c", available=2), Vehicle()]
ROUTES = [["r", "a", "b"], ["c", "c"], ["r"]]


def roads(lengths=(1, 2, 4), **options):
    """The path c - r - a - b."""
    return Instance.from_edges(["r", "a", "r"], ["a", "b", "c"], lengths, "r", **options)


def solution_of(instance, routes, vehicles=1, closed=False, **claims):
    dispatch = Dispatch(instance, vehicles, closed)
    return priced(dispatch, dispatch.indexed(routes), **claims)


def certified():
    claims = {"lower_bound": 12, "guarantee": 1.5, "method": "auto", "stop_reason": "gap"}
    return solution_of(roads(), ROUTES, FLEET, True, runtime=0.25, notes=("a note",), **claims)


def reopened(solution, path, instance=None, **options):
    solution.write(path)
    return read_solution(path, instance or solution.instance, **options)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_routes_fleet_and_convention_come_back(tmp_path, suffix):
    again = reopened(certified(), tmp_path / f"plan.{suffix}")
    assert (again.routes, again.vehicles, again.closed) == (ROUTES, FLEET, True)
    assert again.latency == (1 + 3 + 6) + (2 + 2)
    assert (again.lower_bound, again.guarantee) == ((12, 1.5) if suffix == "json" else (0, None))


def test_what_each_format_holds(tmp_path):
    for suffix in SUFFIXES:
        certified().write(tmp_path / f"plan.{suffix}")
    assert json.loads((tmp_path / "plan.json").read_text()) == certified().to_dict()
    assert (tmp_path / "plan.csv").read_text().split() == [
        "vehicle,order,node,time",
        *("1,0,r,0", "1,1,a,1", "1,2,b,3", "1,3,r,6", "2,0,c,2", "2,1,c,2", "2,2,c,2", "3,0,r,0"),
    ]
    assert (tmp_path / "plan.sol").read_text().splitlines() == [
        *("Route #1: 1 2", "Route #2: 3", "Route #3:", "Cost 14"),
        *("Closed: true", "Starts: 0 3 0", "Available: 0 2 0"),
    ]


def test_a_file_of_version_1_keeps_everything():
    path = Path(__file__).with_name("solution_version_1.json")
    assert read_solution(path, roads()).to_dict() == certified().to_dict()


def test_seals_are_those_of_version_1():
    rules = [("euclidean", "floor"), ("manhattan", "tsplib"), ("haversine", None)]
    instances = [Instance.from_matrix([[0, 1], [2, 0]])] + [
        Instance.from_points([[0, 0], [60, 1.5]], metric=metric, rounding=rounding)
        for metric, rounding in rules
    ]
    seals = [seal(Dispatch(instance), 2, 1, None)[:8] for instance in instances]
    assert seals == ["1a90b301", "e1ab7b34", "a695bdbc", "f30a417a"]


TEXTS = st.one_of(
    st.text(max_size=3),
    st.text("=+-@'\"#,; \t\r\n01.e", max_size=4),
    st.sampled_from(["1", "007", "true", "null", "(1, 2)", "[1, 2]", "\udc80", "e\u0301", "é"]),
)
ATOMS = st.one_of(TEXTS, st.integers(-2, 7), st.floats(allow_nan=False), st.booleans())
LABELS = st.one_of(
    ATOMS, st.tuples(ATOMS, ATOMS), st.frozensets(TEXTS, max_size=2), st.just(datetime.date.min)
)


@given(st.lists(LABELS, min_size=1, max_size=5, unique=True), st.data())
def test_any_labels_stops_and_fleet_come_back(tmp_path_factory, labels, data):
    nodes = st.sampled_from(labels)
    stops = data.draw(st.none() | st.dictionaries(nodes | LABELS, nodes, max_size=4))
    table = [[1 + row + column for column in range(len(labels))] for row in range(len(labels))]
    instance = Instance.from_matrix(table, labels[0], labels=labels, stops=stops, speed=4)
    vehicle = st.builds(Vehicle, nodes, available=st.sampled_from([0, 1.125]))
    fleet = data.draw(st.lists(vehicle, min_size=1, max_size=3))
    routes = [[one.start] for one in fleet]
    for stop in data.draw(st.permutations(instance.stops)):
        routes[data.draw(st.integers(0, len(fleet) - 1))].append(stop)
    solution = solution_of(instance, routes, fleet, data.draw(st.booleans()))
    json.dumps(solution.to_dict(), allow_nan=False)
    for suffix in SUFFIXES:
        again = reopened(solution, tmp_path_factory.getbasetemp() / f"plan.{suffix}")
        assert (again.routes, again.latency) == (routes, solution.latency)


def star(labels):
    instance = Instance.from_edges(["hub"] * len(labels), labels, [1.5] * len(labels), "hub")
    return solution_of(instance, [["hub", *labels]])


def test_formulas_stay_text(tmp_path):
    labels = ["=1+1", "+a", "-2+3", "@b", " =c", "\t=d", "e;=f", "'g"]
    assert reopened(star(labels), tmp_path / "plan.csv").routes == [["hub", *labels]]
    text = (tmp_path / "plan.csv").read_text()
    cells = [row["node"] for row in csv.DictReader(text.splitlines())]
    assert not any(cell.strip().startswith(tuple("=+-@")) for cell in cells)
    assert '"e;=f"' in text


def test_an_itinerary_survives_a_spreadsheet(saved):
    labels = ["007", "=A1", "1.50", "true", "Zoë"]
    rows = ["1;5;Zoë;13,5", "1;1;7;1,5", "1;2;=A1;4,5", "1;0;hub;0", "1;3;1,5;7,5", "1;4;TRUE;10,5"]
    text = "\r\n".join(["Monday;;;", "Vehicle;Order;Node;Time", *rows, ";;;"])
    solution = read_solution(saved(text.encode("cp1252")), star(labels).instance)
    assert solution.routes == [["hub", *labels]]


@pytest.mark.parametrize(
    "text",
    [
        "[[2, 3, 1]]",
        '["2", "3", "1"]',
        '{"routes": [[2, 3, 1]]}',
        "route,order,stop\nvan,1,3\nvan,2,1\n",
        "Route #1: 2 0\nCost 99\n",
        "route 1 : 1 2 0 1\n",
        "TYPE : TOUR\nTOUR_SECTION\n1\n2\n3\n-1\nEOF\n",
    ],
)
def test_routes_from_elsewhere_are_priced(saved, text):
    instance = mlp.read(saved(VRP))
    solution = read_solution(saved(text, "routes"), instance)
    assert (solution.routes, solution.latency, solution.lower_bound) == ([[2, 3, 1]], 9 + 16, 0)
    with_more = read_solution(saved(text, "routes"), instance, vehicles=2, closed=True)
    assert (with_more.routes, with_more.latency) == ([[2, 3, 1], [2]], 9 + 16 + 19)


@pytest.mark.parametrize(
    ("instance", "options"),
    [
        (roads((1, 2, 3)), {}),  # The saved routes do not use the edge that changed.
        (roads(node_weight=[1, 1, 2, 1]), {}),
        (roads(service_time=1), {}),
        (roads(speed=0.5), {}),
        (roads(), {"closed": False}),
        (roads(), {"vehicles": [*FLEET, Vehicle("b")]}),
        (roads(), {"vehicles": [Vehicle(), Vehicle("c", available=3), Vehicle()]}),
    ],
)
def test_no_certificate_passes_to_another_problem(tmp_path, instance, options):
    again = reopened(certified(), tmp_path / "plan.json", instance, **options)
    assert (again.lower_bound, again.guarantee, again.stop_reason) == (0, None, "finished")
    assert "left out" in again.notes[-1]


def test_equal_numbers_of_another_type_keep_the_certificate(tmp_path):
    assert reopened(certified(), tmp_path / "plan.json", roads((1.0, 2.0, 4.0))).lower_bound == 12


@pytest.mark.parametrize(
    ("edit", "lower_bound"),
    [
        ({"lower_bound": 14}, 0),
        ({"guarantee": 1}, 0),
        ({"latency": 99}, 0),
        ({"lower_bound": float("nan")}, 0),
        ({"seal": None}, 0),
        ({"routes": [["r", "b", "a"], ["c", "c"], ["r"]]}, 12),
    ],
)
def test_an_edited_file_keeps_only_what_still_holds(saved, edit, lower_bound):
    again = read_solution(saved(json.dumps(certified().to_dict() | edit)), roads())
    assert (again.lower_bound, again.guarantee) == (lower_bound, None)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ('{"format_version": 3}', "format_version 3 is newer"),
        ('{"format_version": 2}', 'format_version 2 needs the key "unit_distance_cost"'),
        ('{"type": "FeatureCollection"}', "GeoJSON cannot be read back"),
        ('[["r", "a",', "line 1: .*truncated"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
        ('[["r", "a", "b"]]', "do not serve 'c'"),
        ('[["r", "a", "b", "c", "a"]]', "serve 'a' more than once"),
        ('[["r", "z"]]', "route 1: 'z' is not a stop"),
        ("vehicle,order,node\n1,0,r\n1,1,z\n", "line 3: 'z' is not a stop"),
        ("vehicle,order,node\n1,1,a\n1,1,b\n", "line 3 has the vehicle and order of line 2"),
        ("Route #1: 2 3 4\n", "line 1: Route #1 has 4, .* count nodes from 0"),
        ("r a b c", "format is unknown"),
    ],
)
def test_bad_routes_are_refused(saved, text, complaint):
    with pytest.raises(mlp.InputError, match=f"input: .*{complaint}"):
        read_solution(saved(text), roads())


def test_geojson_follows_the_streets(saved, tmp_path):
    places = GRAPHML.replace('b"/>', 'b"><data key="x">14</data><data key="y">53</data></node>')
    instance = mlp.read(saved(places), stops={"shop": "2"})
    with pytest.warns(mlp.InputWarning, match="'shop'.* no coordinates"):
        solution_of(instance, [["1", "shop"]], closed=True).write(tmp_path / "plan.GeoJSON")
    line, start, stop = json.loads((tmp_path / "plan.GeoJSON").read_text())["features"]
    assert line["geometry"]["coordinates"] == [[13.4, 52.5], [14, 53], [13.4, 52.5]]
    assert start["geometry"] == {"type": "Point", "coordinates": [13.4, 52.5]}
    assert stop["geometry"] == start["geometry"]
    expected = {"kind": "stop", "vehicle": 1, "order": 1, "node": "shop", "time": 1.5}
    assert stop["properties"] == expected | {"placed_at": "1"}


def test_an_output_is_checked_before_anything_is_written(tmp_path):
    faults = {"a.docx": "suffixes", "a/b.csv": "no folder", "a.geojson": "needs coordinates"}
    for name, complaint in faults.items():
        with pytest.raises(mlp.InputError, match=complaint):
            check_output_path(tmp_path / name, roads())
        with pytest.raises(mlp.InputError, match=complaint):
            certified().write(tmp_path / name)
    assert not list(tmp_path.iterdir())

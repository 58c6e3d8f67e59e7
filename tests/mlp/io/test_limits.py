"""`constraints=`: the limits and the vehicles that files give."""

import csv
import math
import warnings

import networkx as nx
import pandas as pd
import pytest

import mlp
from mlp import Vehicle
from tests.mlp.io.samples import DEPOTS, EDGES, ORDERS, SOLOMON, WINDOWS, content, limits, services

pytestmark = pytest.mark.filterwarnings("error")

INF = math.inf
OF_ORDERS = {
    "demand": [4, 0],
    "tw_early": [8.5, 0],
    "tw_late": [30, INF],
    "penalty": [INF, 1250.5],
    "skills": [("gas", "ladder"), ()],
}


@pytest.mark.parametrize(("text", "depot"), [(WINDOWS, 1), (SOLOMON, 0)], ids=["vrplib", "solomon"])
def test_demands_windows_and_the_depots_shift(saved, text, depot):
    instance = mlp.read(saved(text), constraints=True)
    assert limits(instance) == {"demand": [4, 7], "tw_early": [8, 0], "tw_late": [30, 20]}
    assert services(instance) == {depot + 1: 2, depot + 2: 2}
    assert instance.vehicles == [Vehicle(available=1, capacity=9, end=depot, tw_late=60)] * 2
    assert mlp.latency(instance, [[depot, depot + 1], [depot, depot + 2]]) == 10 + 13
    with pytest.raises(mlp.InputError, match=r"vehicle 1 passes its capacity of 9 .*load is 11"):
        mlp.latency(instance, [[depot, depot + 2, depot + 1]])
    assert instance.replace(service_time=0).vehicles == instance.vehicles


@pytest.mark.parametrize("text", [WINDOWS, SOLOMON, ORDERS], ids=["vrplib", "solomon", "table"])
def test_nothing_is_switched_on_unasked(saved, text):
    with pytest.warns(mlp.InputWarning, match="constraints=True"):
        warned = mlp.read(saved(text))
    silent = mlp.read(saved(text), constraints=False)
    assert content(warned) == content(silent) == content(mlp.read(saved(text), constraints=True))
    assert (limits(warned), limits(silent), warned.vehicles, silent.vehicles) == (
        {},
        {},
        None,
        None,
    )


@pytest.mark.parametrize("text", [WINDOWS, SOLOMON], ids=["vrplib", "solomon"])
def test_a_keyword_always_acts_and_overrides_the_file(saved, text):
    weighed = mlp.read(saved(text), constraints=False, node_weight="demand")
    assert (limits(weighed), weighed._stops.weight.tolist()) == ({}, [4, 7])
    assert limits(mlp.read(saved(text), constraints=False, demand="demand")) == {"demand": [4, 7]}
    loose = mlp.read(saved(text), constraints=True, tw_late=INF, demand=1)
    assert limits(loose) == {"demand": [1, 1], "tw_early": [8, 0], "tw_late": [INF, INF]}


@pytest.mark.parametrize(("name", "count"), [("A-n3-k5", 5), ("P-n3-k12.vrp", 12), ("other", 1)])
def test_without_a_count_the_name_gives_it(saved, name, count):
    text = WINDOWS.replace("VEHICLES : 2\n", "").replace("sample", name)
    assert len(mlp.read(saved(text), constraints=True).vehicles) == count


def test_vehicles_of_their_own_size_and_depot_and_prizes(saved):
    instance = mlp.read(saved(DEPOTS), constraints=True)
    assert instance.vehicles == [Vehicle(1, capacity=5), *[Vehicle(2, capacity=8)] * 2]
    assert (instance.stops, limits(instance)["penalty"]) == ([3, 4], [INF, 25])


def test_a_count_is_dealt_among_the_depots(saved):
    head, _, rest = DEPOTS.partition("CAPACITY_SECTION")
    text = "CAPACITY : 8\n" + head + rest[rest.index("\nDEPOT_SECTION") + 1 :]
    for keyword, starts in [("", [1, 2]), ("VEHICLES : 3\n", [1, 2, 1])]:
        instance = mlp.read(saved(keyword + text), constraints=True)
        assert instance.vehicles == [Vehicle(start, capacity=8) for start in starts]


def test_what_is_still_ignored_is_warned_of(saved):
    with pytest.warns(mlp.InputWarning, match="ignored: 'DISTANCE'$"):
        mlp.read(saved("DISTANCE : 50\n" + WINDOWS), constraints=True)
    with pytest.warns(mlp.InputWarning, match="ignored: 'capacity'"):
        mlp.read(saved("id,x,y,capacity\na,0,0,5\nb,1,1,\n"), constraints=True)


@pytest.mark.parametrize(
    "form",
    [
        lambda saved: saved(ORDERS),
        lambda saved: saved(ORDERS.replace(";", "|").replace(",", ";").replace(".", ",")),
        lambda saved: saved(ORDERS.replace("earliest,deadline", "Ready time (min),TW_LATE")),
        lambda saved: pd.read_csv(saved(ORDERS)),
    ],
    ids=["plain", "german", "other names", "frame"],
)
def test_in_a_table_an_empty_cell_is_no_limit(saved, form):
    instance = mlp.read(form(saved), constraints=True)
    assert limits(instance) == OF_ORDERS
    assert instance.vehicles == [Vehicle(available=1, end="yard", tw_late=60)]


def test_a_column_that_a_keyword_names_is_used_without_a_warning(saved):
    path = saved('id,x,y,Due,crew\nyard,0,0,,\nmill,1,1,7,"1,2"\n')
    instance = mlp.read(path, tw_late="due", skills="crew")
    assert (limits(instance), instance.vehicles) == ({"tw_late": [7], "skills": [("1", "2")]}, None)
    frame = pd.DataFrame({"a": [0, 1], "b": [0, 1], "c": [0, 7]})
    assert limits(mlp.Instance.from_points(frame, tw_late="c")) == {"tw_late": [7]}


def test_a_node_that_a_node_file_leaves_out_has_no_limit(saved):
    nodes = saved("node,tw_late,demand\nmill,2000,3\n", "nodes")
    instance = mlp.read(saved(EDGES), node_file=nodes, constraints=True)
    assert instance.stops == ["Café", "mill", "007"]
    assert limits(instance) == {"demand": [0, 3, 0], "tw_late": [INF, 2000, INF]}
    assert instance.vehicles is None


def test_graphml_gives_limits_by_its_attributes(tmp_path):
    graph = nx.path_graph("abc")
    graph.add_node("c", demand=3, tw_late=7.5)
    nx.write_graphml(graph, tmp_path / "roads")
    instance = mlp.read(tmp_path / "roads", weight=None, constraints=True)
    assert limits(instance) == {"demand": [0, 3], "tw_late": [INF, 7.5]}


def test_solomons_numbers_may_stand_beside_their_names(saved):
    text = SOLOMON.replace("\nNUMBER     CAPACITY\n  2         9", " NUMBER 2\nCAPACITY 9")
    found, expected = (mlp.read(saved(one), constraints=True) for one in (text, SOLOMON))
    assert (found.vehicles, limits(found)) == (expected.vehicles, limits(expected))


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (WINDOWS, "2 8 30", "2 31 30", "the window of 2 closes before it opens"),
        (WINDOWS, "1 1 60", "1 61 60", "the window of the depot 1 closes before it opens"),
        (WINDOWS, "2 8 30", "2 8", "line 19 has 2 values, not 3"),
        (WINDOWS, "3 7", "3 -7", "the demand of 3 is negative"),
        (WINDOWS, "VEHICLES : 2", "VEHICLES : 0", "line 4: VEHICLES must be a positive"),
        (WINDOWS, "VEHICLES : 2", "VEHICLES : 1e12", "the limit is 100,000"),
        (WINDOWS, "CAPACITY : 9", "CAPACITY : nine", "line 5: CAPACITY is not a number"),
        (DEPOTS, "3 2\nDEPOT", "3 4\nDEPOT", "names 4, which is no depot"),
        (DEPOTS, "3 8\n", "", "must have one row for each of the 2 vehicles"),
        (SOLOMON, "20          2", "20", "line 12 has 6 values, not 7"),
        (SOLOMON, "  2         9", "  0         9", "line 5: NUMBER must be at least 1"),
        (ORDERS, "8.5,30", "8.5,noon", "line 3: the tw_late of 'Café' is not a number"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named(saved, text, old, new, message):
    with pytest.raises(mlp.InputError, match=message):
        mlp.read(saved(text.replace(old, new)), constraints=True)


@pytest.mark.parametrize(
    "table", ["best_known_ccvrp", "best_known_multi_depot", "reference_solomon"]
)
def test_the_published_files_give_their_capacities(public_data, table):
    with (public_data / "limits" / f"{table}.csv").open() as rows:
        for row in csv.DictReader(rows):
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".*ignored: '(DISTANCE|BACKHAUL_SECTION)'$")
                instance = mlp.read(public_data / "limits" / row["file"], constraints=True)
            assert {vehicle.capacity for vehicle in instance.vehicles} == {int(row["capacity"])}


def test_solomons_files_agree_with_their_conversions(public_data):
    folder = public_data / "limits" / "solomon"
    for path in (folder / "original").iterdir():
        own = mlp.read(path, constraints=True)
        converted = mlp.read(folder / f"{path.stem.upper()}.vrp", constraints=True)
        assert (limits(own), content(own)[-1]) == (limits(converted), content(converted)[-1])
        assert len(own.vehicles) == 25

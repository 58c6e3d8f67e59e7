import json
import sys

import networkx as nx
import pytest

import mlp
from mlp.io.solutions.files import check_output_path
from tests.mlp.show.days import BEND, amended, deliveries, plan_of


@pytest.fixture
def features_of(tmp_path):
    def written(plan):
        plan.write(tmp_path / "plan.geojson")
        return json.loads((tmp_path / "plan.geojson").read_text())["features"]

    return written


def test_lines_follow_bends_both_ways_and_points_have_clock_times(features_of):
    line, _, _, stop, *_ = features_of(deliveries())
    assert line["geometry"]["coordinates"] == [*BEND, [2000, 0], *BEND[::-1]]
    assert (stop["properties"]["node"], stop["properties"]["clock"]) == ("007", "08:25")


def test_a_known_system_is_converted_to_wgs_84(features_of):
    pytest.importorskip("pyproj")
    line, _, _, stop, *_ = features_of(deliveries(crs="EPSG:3857"))
    degree = 111_319.49  # Metres along the equator.
    assert stop["geometry"]["coordinates"] == pytest.approx([1000 / degree, 0])
    assert line["geometry"]["coordinates"][1] == pytest.approx([500 / degree, 400 / degree])
    with pytest.warns(mlp.InputWarning, match="'the plant' cannot be converted"):
        assert features_of(deliveries(crs="the plant"))[3]["geometry"]["coordinates"] == [1000, 0]


def test_only_a_projected_system_needs_the_extra(features_of, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "pyproj", None)
    with pytest.raises(mlp.InputError, match=r"minlatency\[geo\]"):
        check_output_path(tmp_path / "plan.geojson", deliveries(crs="EPSG:32618").instance)
    degrees = mlp.Instance.from_points([(59, 10), (61, 12)], metric="haversine")
    with pytest.warns(mlp.InputWarning, match="'EPSG:4269' is taken for WGS 84"):
        stop = features_of(plan_of(amended(degrees, crs="EPSG:4269"), [[0, 1]], 1))[-1]
    assert stop["geometry"]["coordinates"] == [12, 61]


def test_a_stop_without_coordinates_lies_at_the_nearest_node_or_is_warned_of(features_of):
    graph = nx.Graph()
    graph.add_nodes_from([("yard", {"x": 0, "y": 0}), ("pole", {"x": 9, "y": 0}), "island"])
    graph.add_weighted_edges_from([("yard", "home", 5), ("home", "pole", 0)])
    instance = mlp.Instance.from_graph(graph, "yard", stops=["home", "island"], penalty=1)
    with pytest.warns(mlp.InputWarning) as caught:
        line, _, home, island = features_of(plan_of(instance, [["yard", "home"]], 1))
    assert line["geometry"]["coordinates"] == [[0, 0], [0, 0]]
    assert (home["geometry"]["coordinates"], home["properties"]["placed_at"]) == ([9, 0], "pole")
    assert island["geometry"] is None
    moved, lost = (str(warning.message) for warning in caught)
    assert "1 of 3 points ('home')" in moved
    assert "('island') have no coordinates; in the GeoJSON they have no geometry" in lost

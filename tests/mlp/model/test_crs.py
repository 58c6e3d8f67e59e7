"""Coordinate systems, the shapes of edges, and geopandas frames."""

import sys

import geopandas
import networkx as nx
import pandas as pd
import pytest
from shapely import LineString

import mlp
from mlp.model.crs import crs_text, is_geographic

UTM = "EPSG:32631"
ORDER = pd.DataFrame({"id": ["x"], "lat": [0.0], "lon": [3.009]})  # 1,001.5 m east of node a.


@pytest.mark.parametrize("pyproj", [True, False])
@pytest.mark.parametrize(
    ("crs", "geographic"),
    [
        ("epsg:4326", True),
        ("{'init': 'epsg:4326'}", True),
        ({"init": "epsg:4269", "no_defs": True}, True),
        ("+proj=longlat +ellps=WGS84", True),
        ('PROJCS["UTM 31N",GEOGCS["WGS 84",AUTHORITY["EPSG","4326"]]]', False),
        ("+proj=tmerc +x_0=432600", False),
        (UTM, False),
        (None, False),
    ],
)
def test_degrees_are_told_from_a_plane(crs, geographic, pyproj, monkeypatch):
    if not pyproj:
        monkeypatch.setitem(sys.modules, "pyproj", None)
    assert is_geographic(crs_text(crs)) == geographic


@pytest.fixture
def streets(tmp_path):
    graph = nx.MultiGraph(crs=UTM)
    graph.add_nodes_from([("a", {"x": 500000, "y": 0}), ("b", {"x": 501000, "y": 0})])
    for north, seconds in ((900, 60), (300, 90)):
        shape = f"LINESTRING (501000 0, 500500 {north}, 500000 0)"
        graph.add_edge("a", "b", length=1000 + north, travel_time=seconds, geometry=shape)
    nx.write_graphml(graph, tmp_path / "streets.graphml")
    return tmp_path / "streets.graphml"


@pytest.mark.parametrize(
    ("weight", "north", "unit"), [("length", 300, "m"), ("travel_time", 900, "s")]
)
def test_the_shortest_edge_lends_its_shape_in_each_direction(streets, weight, north, unit):
    from_graph = mlp.Instance.from_graph(nx.read_graphml(streets), "a", weight=weight)
    for area in (mlp.read(streets, weight=weight)._area, from_graph._area):
        line = [[500000, 0], [500500, north], [501000, 0]]
        shapes = {ends: points.tolist() for ends, points in area.edge_geometry.items()}
        assert shapes == {(0, 1): line, (1, 0): line[::-1]}
        assert (area.crs, area.geographic, area.length_unit) == (UTM, False, unit)


def test_degrees_are_snapped_to_projected_streets(streets, monkeypatch):
    day = mlp.read(streets, stop_file=ORDER, weight="travel_time", day_start="08:00")
    assert day.snapped == {"x": ("b", pytest.approx(1.5, abs=0.1))}
    assert mlp.latency(day, [["a", "x"]]) == 1
    monkeypatch.setitem(sys.modules, "pyproj", None)
    with pytest.raises(mlp.InputError, match=r"minlatency\[geo\]"):
        mlp.read(streets, stop_file=ORDER)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", UTM])
def test_geopandas_frames_bring_their_system(crs):
    line = LineString([(500000, 0), (500500, 300), (501000, 0)])
    edges = geopandas.GeoDataFrame({"u": [1], "v": [2], "length": [1300]}, geometry=[line], crs=UTM)
    points = geopandas.points_from_xy(ORDER.lon, ORDER.lat, crs="EPSG:4326")
    orders = geopandas.GeoDataFrame(ORDER, geometry=points).to_crs(crs)
    day = mlp.read(edges.set_index(["u", "v"]), stop_file=orders, speed="78 km/h")
    assert day.snapped == {"x": (2, pytest.approx(1.5, abs=0.1))}
    assert (mlp.latency(day, [[1, "x"]]), len(day._area.edge_geometry[1, 0])) == (1, 3)
    alone = mlp.read(orders)._area
    assert (alone.crs, alone.geographic) == (crs, crs == "EPSG:4326")
    with pytest.raises(mlp.InputError, match=r"row 0 .* LineString and not a point"):
        mlp.read(edges, stop_file=edges[["geometry"]])

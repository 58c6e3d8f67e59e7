"""Small plans with given routes, whose times are worked out here."""

import dataclasses
import datetime as dt

import networkx as nx
import numpy as np

import mlp
from mlp.model.dispatch import Dispatch
from mlp.model.timing import Timing
from mlp.solution import priced
from tests.mlp.model.test_damage import DAMAGE, ROUTES, feeder

EIGHT = dt.time(8)
SCRIPT = "</script><script>alert(1)</script>"
BEND = [[0, 0], [500, 400], [1000, 0]]
VANS = [
    mlp.Vehicle(name="=Van/1", capacity=9, end="yard", tw_late=120),
    mlp.Vehicle(name="<b>$title", available=30),
    mlp.Vehicle(),
]


def amended(instance, timing=None, **area):
    """Give an instance what readers find in files."""
    streets = dataclasses.replace(instance._area, **area) if area else instance._area
    return mlp.Instance(streets, instance._request, instance._speed, instance._damage, None, timing)


def plan_of(instance, routes, vehicles, **fields):
    dispatch = Dispatch(instance, vehicles).excusing(routes, None)
    return priced(dispatch, dispatch.indexed(routes), **fields)


def deliveries(day_start=EIGHT, vehicles=VANS, **area):
    """Each street takes 10 minutes, and each service 5. The street from the yard has a bend.

    The first van reaches 007 at 10 and waits until 20, serves =1+1 from 35 to 40, and is home at
    60. The second leaves at 30, and serves SCRIPT from 50 to 55. Nobody serves "far".
    """
    graph = nx.Graph()
    places = {"yard": (0, 0), "a": (1000, 0), "b": (2000, 0), "c": (1000, -1000)}
    graph.add_nodes_from((node, {"x": x, "y": y}) for node, (x, y) in places.items())
    graph.add_edges_from([("yard", "a"), ("a", "b"), ("a", "c")], weight=1000)
    instance = mlp.Instance.from_graph(
        graph,
        "yard",
        stops={"007": "a", "=1+1": "b", SCRIPT: "c", "far": "c"},
        node_weight={"007": 2, "=1+1": 1, SCRIPT: 1, "far": 1},
        speed=100,
        service_time=5,
        demand=1,
        tw_early={"007": 20},
        tw_late={"=1+1": 45},
    )
    bends = {(0, 1): np.array(BEND, float), (1, 0): np.array(BEND[::-1], float)}
    instance = amended(instance, Timing(day_start), edge_geometry=bends, length_unit="m", **area)
    routes = [["yard", "007", "=1+1"], ["yard", SCRIPT], ["yard"]]
    return plan_of(instance, routes, vehicles, lower_bound=116)


def storm(roads=None):
    """Without roads, 2 of the 9 customers off are back on at 08:16, and the others at 08:39."""
    damaged = mlp.Instance.from_damage(feeder(), DAMAGE, roads=roads)
    return plan_of(amended(damaged, Timing(EIGHT)), ROUTES, 1)


def degenerate_plans():
    one_place = mlp.Instance.from_points([(5, 5)] * 3)
    return [
        plan_of(mlp.Instance.from_points([(5, 5)]), [[0]], 1),
        plan_of(one_place.replace(stops=[1, 2], node_weight=0), [[0, 1, 2]], 1),
        plan_of(one_place, [[0]], 1),
        plan_of(mlp.Instance.from_matrix(np.ones((3, 3))), [[0, 1], [0, 2]], 2),
        plan_of(mlp.Instance.from_damage(feeder(), {}), [["s"]], 1),
        plan_of(mlp.Instance.from_damage(feeder(), DAMAGE, roads="straight"), [["s", "b"]], 1),
    ]

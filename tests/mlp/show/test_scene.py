import numpy as np
import pytest

import mlp
from mlp.show.scene import Scene
from tests.mlp.model.test_damage import feeder
from tests.mlp.show.days import amended, plan_of

DEGREE = 111_319.49  # Metres along the equator.


def scene_with_roads(points, **system):
    """A crew drives from s at (0, 0) round a corner to b at (3, 4)."""
    roads = mlp.Instance.from_edges(["s", "corner"], ["corner", "b"], [4, 3], "s")
    roads = amended(roads, coordinates=np.array(points, float), **system)
    network = amended(feeder(), crs="EPSG:3857")
    return Scene(plan_of(mlp.Instance.from_damage(network, {"b": 1}, roads=roads), [["s", "b"]], 1))


def test_crews_follow_their_roads_in_the_system_of_the_network():
    pytest.importorskip("pyproj")
    metres = np.array([(0, 0), (0, 4), (3, 4)])
    scene = scene_with_roads(metres / DEGREE, crs="EPSG:4326", geographic=True)
    assert scene.legs(0)[0] == pytest.approx(metres)
    assert len(scene.streets()) == 2


def test_roads_that_lie_elsewhere_give_straight_lines():
    scene = scene_with_roads([(900, 0), (900, 4), (903, 4)])
    assert scene.legs(0)[0].tolist() == [[0, 0], [3, 4]]
    assert len(scene.streets()) == 0

import pytest

import mlp
from tests.mlp.show.days import SCRIPT, degenerate_plans, deliveries, plan_of, storm

pytest.importorskip("pandas")


def test_each_stop_has_a_row_with_its_times_and_coordinates():
    frame = deliveries().to_frame()
    assert frame["stop"].tolist() == ["007", "=1+1", SCRIPT, "far"]
    names = ["vehicle", "order", "departure", "arrival", "wait", "start", "end", "distance", "x"]
    assert frame[names][:3].to_numpy().tolist() == [
        [1, 1, 0, 10, 10, 20, 25, 1000, 1000],
        [1, 2, 25, 35, 0, 35, 40, 1000, 2000],
        [2, 1, 30, 50, 0, 50, 55, 2000, 1000],
    ]
    assert frame["start_clock"].tolist() == ["08:20", "08:35", "08:50", None]
    assert frame.loc[3, ["vehicle", "order", "end"]].isna().all()
    assert frame.loc[3, ["node", "y"]].tolist() == ["c", -1000]


def test_weights_times_ends_are_the_latency():
    for plan in [deliveries(), storm(), *degenerate_plans()]:
        frame = plan.to_frame()
        assert (frame["weight"] * frame["end"]).sum() == plan.latency
        assert len(frame) == len(plan.instance.stops)


def test_latitude_and_longitude_go_by_their_names():
    instance = mlp.Instance.from_points([(59, 10), (61, 12)], metric="haversine")
    frame = plan_of(instance, [[0, 1]], 1).to_frame()
    assert frame.loc[0, ["lat", "lon"]].tolist() == [61, 12]
    assert "end_clock" not in frame

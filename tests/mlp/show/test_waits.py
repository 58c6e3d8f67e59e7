import datetime as dt

import mlp
from tests.mlp.show.days import SCRIPT, deliveries, plan_of, storm


def lines(plan):
    return {" ".join(line.split()) for line in plan.summary().splitlines()}


def test_the_summary_has_units_and_clock_times():
    assert lines(deliveries()) > {
        "latency 145 weighted minutes",
        "day start 08:00",
        "mean wait 36.2 min",
        f"longest wait 55 min (at {SCRIPT}, until 08:55)",
        "distance 6.0 km",
        "finish =Van/1 at 09:00",
        "finish <b>$title at 08:55",
        "route 1 yard -> 007 -> =1+1 (=Van/1, load 2 of 9, ends at yard at 09:00)",
    }
    assert "finish =Van/1 after 1 h 00 min" in lines(deliveries(None))
    assert lines(deliveries(dt.datetime(2030, 1, 31, 23, 2))) > {
        "day start 2030-01-31 23:02",
        "finish =Van/1 at 2030-02-01 00:02",
        "finish <b>$title at 23:57",
    }


def test_on_a_damaged_network_the_customers_wait():
    assert lines(storm()) > {
        "mean wait 33.9 min",
        "longest wait 39 min (at c, until 08:39)",
        "back on 50% by 08:39, 90% by 08:39, 100% by 08:39",
    }


def test_without_units_figures_are_bare_and_a_stop_without_weight_does_not_wait():
    line = mlp.Instance.from_points(
        [[0], [2], [4], [9]], stops=[1, 2, 3], node_weight={1: 3, 2: 1, 3: 0}
    )
    assert lines(plan_of(line, [[0, 1, 2, 3]], 1)) > {
        "mean wait 2.5",
        "longest wait 4 (at 2)",
        "finish vehicle 1 at time 9",
    }


def test_of_a_large_fleet_the_first_and_the_last_finish_are_told():
    line = mlp.Instance.from_points([[x] for x in range(31)])
    told = lines(plan_of(line, [[0, stop] for stop in range(1, 31)], 30))
    assert {text for text in told if "finish " in text} == {
        "first finish vehicle 1 at time 1",
        "last finish vehicle 30 at time 30",
    }

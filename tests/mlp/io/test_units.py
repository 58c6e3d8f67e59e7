import datetime as dt

import pytest

import mlp
from mlp.io.solutions.units import Units
from mlp.model.timing import Timing
from tests.mlp.show.days import deliveries


@pytest.mark.parametrize(
    ("start", "end", "ticks"),
    [
        (None, 45, [(0, "0"), (20, "20"), (40, "40")]),
        (dt.time(7, 40), 200, [(20, "08:00"), (80, "09:00"), (140, "10:00"), (200, "11:00")]),
        (dt.time(23), 70, [(0, "23:00"), (30, "23:30"), (60, "00:00 +1d")]),
        (
            dt.datetime(2030, 1, 31, 12),
            3000,
            [(720, "2030-02-01 00:00"), (2160, "2030-02-02 00:00")],
        ),
    ],
)
def test_ticks_fall_on_round_times(start, end, ticks):
    assert Units(Timing(start), False).ticks(end, 4) == ticks


def test_files_have_clock_times_and_still_read_back(tmp_path):
    plan = deliveries()
    assert plan.to_dict()["clock_times"][0] == ["007", "08:25"]
    for name in ("plan.json", "plan.csv"):
        plan.write(tmp_path / name)
        again = mlp.read_solution(tmp_path / name, plan.instance)
        assert (again.routes, again.times) == (plan.routes, plan.times)
    header, _, first, *_ = (tmp_path / "plan.csv").read_text().splitlines()
    assert header.endswith(",clock,arrival_clock")
    assert first.startswith("1,1,007,25")
    assert first.endswith(",08:25,08:10")

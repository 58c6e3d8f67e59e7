"""Clock times, timestamps and durations."""

import datetime as dt
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mlp import InputError
from mlp.model.timing import Timing, to_duration

MORNING, MONDAY = Timing(dt.time(8)), Timing(dt.datetime(2026, 3, 2, 8))


@pytest.mark.parametrize(
    ("value", "minutes"),
    [
        ("08:30", 30),
        ("8:30:30", 30.5),
        ("12 PM", 240),
        ("1:15 p.m.", 315),
        ("12:10 am", -470),
        ("25:00", 1020),
        (dt.time(9), 60),
        (dt.timedelta(hours=2), 120),
        (45, 45),
    ],
)
def test_a_clock_time_counts_from_the_start(value, minutes):
    assert MORNING.minutes(value, "at") == MONDAY.minutes(value, "at") == minutes


@pytest.mark.parametrize(
    "value",
    [
        "2026-03-13 09:00",
        "2026-03-13T09:00:00",
        "13.03.2026 9:00",
        "3/13/2026 9:00 AM",
        "13 Mar 2026 09:00",
        "March 13, 2026 9 am",
    ],
)
def test_a_timestamp_is_read_as_people_write_it(value):
    assert MONDAY.minutes(value, "at") == 11 * 1440 + 60


@pytest.mark.parametrize(
    ("timing", "value", "complaint"),
    [
        (MONDAY, "03/02/2026 09:00", "day and month are unclear"),
        (MONDAY, "2026-03-02T09:00Z", "time zone"),
        (MONDAY, "2026-02-30 09:00", "cannot be read"),
        (MORNING, "2026-03-02 09:00", "day_start has none"),
        (MORNING, "8:61", "cannot be read"),
        (MORNING, "noonish", "cannot be read"),
    ],
)
def test_an_unclear_time_is_refused(timing, value, complaint):
    with pytest.raises(InputError, match=complaint):
        timing.minutes(value, "at")


@pytest.mark.parametrize(
    "value", ["1:30", "01:30:00", "90 min", "1h30m", "1,5 h", "5400s", np.timedelta64(90, "m")]
)
def test_a_duration_is_minutes(value):
    assert to_duration(value, "it") == 90


@given(st.integers(0, 10_000), st.sampled_from([Timing(), MORNING, MONDAY]))
def test_the_text_of_a_time_leads_back_to_it(minutes, timing):
    assert timing.minutes(timing.text(minutes + 0.4), "at") == minutes


def test_a_change_of_the_clocks_counts():
    night = Timing(dt.datetime(2026, 3, 29, 1, tzinfo=ZoneInfo("Europe/Berlin")))
    assert (night.minutes("04:00", "at"), night.text(120)) == (120, "2026-03-29 04:00")

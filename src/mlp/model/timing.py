"""Times as minutes from the start of a day: clock times, timestamps and durations, both ways."""

import datetime as dt
import math
import re
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from mlp.errors import InputError
from mlp.model.units import SECONDS_IN, unit_called

Moment: TypeAlias = dt.time | dt.datetime

_MINUTE, _DAY = dt.timedelta(minutes=1), dt.timedelta(days=1)
_SIXTIETHS = r"(?::([0-5]\d))(?::([0-5]\d(?:\.\d+)?))?"
_HOURS = re.compile(rf"(?:(\d{{1,4}}) days?,? )?(\d{{1,4}}){_SIXTIETHS}(?: \+(\d{{1,4}})d)?")
_TWELVE_HOURS = re.compile(rf"(0?[1-9]|1[0-2])(?:{_SIXTIETHS})? ?([ap])\.? ?m\.?")
_DATED = re.compile(r"(\d{1,4})([-/.])(\d\d?)\2(\d{1,4})(?:t|,? )(.+)")
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*\.?"
_NAMED_DATES = [
    re.compile(rf"{day_and_month},?[ -](?P<year>\d{{4}})")
    for day_and_month in (rf"(?P<day>\d\d?)\.?[ -]{_MONTH}", rf"{_MONTH} (?P<day>\d\d?)")
]
_AMOUNT = re.compile(r"(?<![\d.,])(\d{1,9}(?:,\d{1,2}|\.\d+)?) ?([a-z]+)\.? ?")


@dataclass(frozen=True)
class Timing:
    """Says that an instance's times are minutes, and from when, if any clock time was given."""

    day_start: Moment | None = None

    def moment(self, minutes: float) -> Moment | dt.timedelta:
        """Return a time to the second: a timestamp, else the time since midnight, or since 0."""
        elapsed = dt.timedelta(seconds=round(minutes * 60))
        if isinstance(self.day_start, dt.datetime):
            return _later(self.day_start, elapsed)
        return elapsed if self.day_start is None else _since_midnight(self.day_start) + elapsed

    def text(self, minutes: float) -> str:
        """Return ``08:30``, ``01:15 +1d`` or ``2026-03-02 08:30``; without a start, ``0:45``."""
        try:
            moment = self.moment(minutes + 0.5)  # The seconds are cut off, so this rounds.
        except (OverflowError, ValueError):
            return f"{minutes:.6g} min"
        if not isinstance(moment, dt.timedelta):
            return moment.strftime("%Y-%m-%d %H:%M")
        hours, rest = divmod(moment // _MINUTE, 60)
        if self.day_start is None:
            return f"{hours}:{rest:02}"
        return f"{hours % 24:02}:{rest:02}" + (f" +{moment.days}d" if moment.days else "")

    def minutes(self, value: Any, what: str) -> float:
        """Return the minutes from `day_start` to a time. A number or a timedelta is from it too."""
        if isinstance(value, int | float | np.number) and not isinstance(value, np.timedelta64):
            return value  # type: ignore[return-value]
        if is_duration(value):
            return to_duration(value, what)
        moment = to_moment(value, what)
        if self.day_start is not None:
            return self.until(moment, what)
        if not isinstance(moment, dt.timedelta):
            raise InputError(f"{what} is a date and time, but the instance has no day_start")
        return in_minutes(moment)

    def until(self, moment: dt.datetime | dt.timedelta, what: str) -> float:
        """Return the minutes to what `to_moment` gave, which are negative if it is earlier."""
        start = self.day_start
        assert start is not None
        if isinstance(moment, dt.timedelta):  # A clock time is on the date of `day_start`.
            if isinstance(start, dt.time):
                return in_minutes(moment - _since_midnight(start))
            moment = dt.datetime.combine(start.date(), dt.time(), start.tzinfo) + moment
        if isinstance(start, dt.time):
            raise InputError(f"{what} has a date, but day_start has none; give it one")
        if (moment.tzinfo is None) != (start.tzinfo is None):
            raise InputError(f"{what} and day_start must both have a time zone, or neither")
        return in_minutes(absolute(moment) - absolute(start))


def to_moment(value: Any, what: str) -> dt.datetime | dt.timedelta:
    """Read a timestamp, or a clock time, which becomes the time since midnight."""
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]").item()
    if isinstance(value, dt.datetime):
        return dt.datetime.combine(value.date(), value.timetz())  # Not pandas' own class.
    if isinstance(value, dt.time):
        return _since_midnight(value)
    text = _normal(str(value))
    moment: dt.datetime | dt.timedelta | None = _clock_time(text)
    if moment is None and (dated := _DATED.fullmatch(text)):
        moment = _timestamp(dated, f"{what} is {value!r}")
    if moment is None:
        raise InputError(
            f"{what} is not a number, and cannot be read as a time: {str(value)!r}; write it like"
            " 08:30 or 2026-03-02 08:30"
        )
    return moment


def to_duration(value: Any, what: str) -> float:
    """Return the minutes of a timedelta, or of text such as ``0:45``, ``1 h 30 min`` or ``90s``."""
    if isinstance(value, np.timedelta64):
        return whole_if_so(float(value / np.timedelta64(1, "m")))
    if isinstance(value, dt.timedelta):
        return in_minutes(value)
    text = _normal(str(value))
    if _HOURS.fullmatch(text) and (span := _clock_time(text)) is not None:
        return in_minutes(span)
    seconds = _seconds(text)
    if seconds is None:
        raise InputError(
            f"{what} is not a number or a duration: {str(value)!r}; write 45, 0:45 or 45 min"
        )
    return whole_if_so(round(seconds, 6) / 60)


def is_duration(value: Any) -> bool:
    """Tell whether a value is a duration and could be no clock time, as ``45 min``."""
    if not isinstance(value, str):
        return isinstance(value, dt.timedelta | np.timedelta64)
    text = _normal(value)
    return _seconds(text) is not None or ("day" in text and _clock_time(text) is not None)


def is_moment(value: Any) -> bool:
    """Tell whether a value is a clock time or a timestamp, or has the shape of one."""
    if not isinstance(value, str):
        return isinstance(value, dt.time | dt.datetime | np.datetime64)
    text = _normal(value)
    return _clock_time(text) is not None or _DATED.fullmatch(text) is not None


def minutes_in(unit: str | None) -> float | None:
    """Return the minutes in a unit, or None if it is no unit of time."""
    return SECONDS_IN[unit] / 60 if unit in SECONDS_IN else None


def _normal(text: str) -> str:
    """Return text in lower case, with single spaces, and a month's name as its number."""
    text = " ".join(text.lower().split())
    for pattern in _NAMED_DATES:
        if date := pattern.match(text):
            month = _MONTHS.index(date["month"]) + 1
            return f"{date['year']}-{month}-{date['day']}{text[date.end() :]}"
    return text


def _seconds(text: str) -> float | None:
    """Add up the parts of text like ``1 h 30 min``, where m is for minutes."""
    parts = [
        (float(count.replace(",", ".")), {"m": "min", "d": "d"}.get(unit) or unit_called(unit))
        for count, unit in _AMOUNT.findall(text)
    ]
    if not parts or _AMOUNT.sub("", text) or any(unit not in SECONDS_IN for _, unit in parts):
        return None
    return sum(count * SECONDS_IN[unit or ""] for count, unit in parts)


def in_minutes(span: dt.timedelta) -> float:
    """Return a span's minutes, as an integer if they are whole."""
    return whole_if_so(span / _MINUTE)


def whole_if_so(number: float) -> float:
    """Return an integer for a whole number, since sums of integers are exact."""
    return int(number) if math.isfinite(number) and number == int(number) else number


def absolute(moment: dt.datetime) -> dt.datetime:
    """Return a timestamp in UTC if it has a zone, so that a change of the clocks counts."""
    return moment if moment.tzinfo is None else moment.astimezone(dt.UTC)


def _later(start: dt.datetime, elapsed: dt.timedelta) -> dt.datetime:
    moment = absolute(start) + elapsed
    return moment if start.tzinfo is None else moment.astimezone(start.tzinfo)


def _since_midnight(time: dt.time) -> dt.timedelta:
    return dt.datetime.combine(dt.date.min, time, None) - dt.datetime.min


def _clock_time(text: str) -> dt.timedelta | None:
    if found := _HOURS.fullmatch(text):
        days, hours, minutes, seconds, more_days = (float(part or 0) for part in found.groups())
        return dt.timedelta(days + more_days, seconds, minutes=minutes, hours=hours)
    if found := _TWELVE_HOURS.fullmatch(text):
        hours, minutes, seconds = (float(part or 0) for part in found.groups()[:3])
        hours = hours % 12 + 12 * (found[4] == "p")
        return dt.timedelta(seconds=seconds, minutes=minutes, hours=hours)
    return None


def _timestamp(dated: re.Match[str], statement: str) -> dt.datetime | None:
    first, mark, second, third, clock = dated.groups()
    year, month, day = int(first), int(second), int(third)
    if len(first) != 4:
        if len(third) != 4:
            return None
        year, day = day, year
        if mark != "." and month > 12:
            month, day = day, month
        elif mark != "." and month != day <= 12:
            raise InputError(f"{statement}, in which day and month are unclear; write 2026-03-02")
    try:
        date, span = dt.datetime(year, month, day), _clock_time(clock)
        if span is not None:
            return date + span if span <= _DAY else None
        return dt.datetime.combine(date, dt.time.fromisoformat(clock.upper().replace(" ", "")))
    except (ValueError, OverflowError):
        return None

"""Say how a new plan differs from the one before it."""

from collections.abc import Hashable, Sequence

from mlp.errors import listing
from mlp.instance import Instance
from mlp.show.text import figure
from mlp.solution import Solution

_MOST_NAMED = 20


def time_text(instance: Instance, time: float) -> str:
    """Write a time as the user gave times: by the clock, or as a number."""
    timing = instance._timing
    return figure(time) if timing is None or timing.day_start is None else timing.text(time)


def changes(
    before: Solution, after: Solution, added: Sequence[Hashable], cancelled: Sequence[Hashable]
) -> list[str]:
    """Return the notes of a replan."""
    dispatch, past = after._dispatch, after._dispatch.past
    assert past is not None
    gone = set(cancelled)
    old = {stop: vehicle for stop, vehicle in _vehicle_of(before).items() if stop not in gone}
    new = _vehicle_of(after)
    moved = [stop for stop in old if new.get(stop, old[stop]) != old[stop]]
    reordered = [
        vehicle
        for vehicle, (was, now) in enumerate(zip(before.routes, after.routes, strict=False))
        if [s for s in was[1:] if s in old and new.get(s) == vehicle]
        != [s for s in now[1:] if old.get(s) == vehicle]
    ]

    def name(vehicle: int) -> str:
        return dispatch.vehicle_names([vehicle])

    def served(stop: Hashable) -> str:
        return f"{stop!r} ({name(new[stop]) if stop in new else 'left out'})"

    known = {*old, *added}
    lists = {
        "added": [served(stop) for stop in added],
        "cancelled": [repr(stop) for stop in cancelled],
        "moved": [f"{stop!r} from {name(old[stop])} to {name(new[stop])}" for stop in moved],
        "left out, though planned": [repr(stop) for stop in old if stop not in new],
        "served, though left out before": [served(stop) for stop in new if stop not in known],
    }
    notes = [f"{title}: {_abridged(entries)}" for title, entries in lists.items() if entries]
    if reordered:
        names = [dispatch.fleet[vehicle].name or vehicle + 1 for vehicle in reordered]
        notes.append(f"in another order: the stops of vehicle {listing(names, _MOST_NAMED)}")
    fixed = sum(past.fixed)
    headline = (
        f"replanned at {time_text(after.instance, past.at)}, with {fixed} of the stops served or"
        f" under way; {len(moved)} of the {len(old) - fixed} other planned stops changed vehicle"
    )
    scope = "the bound and the guarantee are for plans with this past"
    scope += ", in which planned stops keep their vehicles" * past.keeps_vehicles
    return [headline, *(notes or ["no route changed"]), scope]


def _vehicle_of(solution: Solution) -> dict[Hashable, int]:
    return {stop: vehicle for vehicle, route in enumerate(solution.routes) for stop in route[1:]}


def _abridged(entries: list[str]) -> str:
    more = len(entries) - _MOST_NAMED
    return ", ".join(entries[:_MOST_NAMED]) + f" and {more} more" * (more > 0)

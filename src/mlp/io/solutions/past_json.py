"""The past of a replanned solution as JSON, with the stops that were added and cancelled."""

import math
from collections.abc import Hashable
from typing import Any

from mlp.core.features import STOP_VALUES
from mlp.errors import InputError
from mlp.instance import Instance
from mlp.io.solutions.plan import Finders
from mlp.io.text.label_text import json_text, to_json
from mlp.model.amending import Stop, amended, stops_of
from mlp.model.numbers import to_count, to_number
from mlp.model.past import Past, Pause

_KEYWORDS = (*(value.keyword for value in STOP_VALUES), "skills")


def past_to_json(past: Past, instance: Instance) -> dict[str, Any]:
    """Return the value of the key ``past``. Vehicles count from 1, as in every file."""
    stops = {stop.label: stop for stop in stops_of(instance)} if past.added else {}
    return {
        "at": past.at,
        "fixed": list(past.fixed),
        "pauses": [pause._asdict() | {"vehicle": pause.vehicle + 1} for pause in past.pauses],
        "keep_vehicles": past.keeps_vehicles,
        "added": [_stop_to_json(stops[label]) for label in past.added],
        "cancelled": [to_json(label) for label in past.cancelled],
    }


def _stop_to_json(stop: Stop) -> dict[str, Any]:
    values = {key: to_json(value) for key, value in stop.values.items() if value != math.inf}
    return {"stop": to_json(stop.label), "node": to_json(stop.node), **values}


def past_of_json(stored: Any, instance: Instance) -> tuple[Past, Instance]:
    """Return the past, and the instance with the changes that it does not have yet."""
    finders = Finders.of(instance)

    known = {json_text(to_json(stop)): stop for stop in instance.stops}

    def label(value: Any) -> Hashable:
        return known.get(json_text(value), _label(value))

    added = [
        Stop(
            label(_entry(one, "stop", object)),
            finders.nodes.of_json(_entry(one, "node", object), '"past"'),
            {keyword: one[keyword] for keyword in _KEYWORDS if keyword in one},
        )
        for one in _entry(stored, "added", list)
    ]
    past = Past(
        to_number(_entry(stored, "at", int | float), '"past": at'),
        tuple(to_count(count, '"past": fixed') for count in _entry(stored, "fixed", list)),
        tuple(sorted(map(_pause, _entry(stored, "pauses", list)))),
        _entry(stored, "keep_vehicles", bool),
        tuple(stop.label for stop in added),
        tuple(map(label, _entry(stored, "cancelled", list))),
    )
    present = set(instance.stops)
    if present.isdisjoint(past.cancelled) and present.issuperset(past.added):
        return past, instance
    return past, amended(instance, {*past.cancelled, *past.added}, added)


def _pause(stored: Any) -> Pause:
    return Pause(
        to_count(_entry(stored, "vehicle", int), '"past": vehicle', least=1) - 1,
        to_count(_entry(stored, "position", int), '"past": position'),
        to_number(_entry(stored, "until", int | float), '"past": until'),
        _entry(stored, "at_end", bool),
    )


def _label(value: Any) -> Hashable:
    """Return the label of a stop that the instance lacks. One of a type beyond JSON is its text."""
    if isinstance(value, list):
        return tuple(map(_label, value))
    label: Hashable = json_text(value) if isinstance(value, dict) else value
    return label


def _entry(stored: Any, name: str, kind: Any) -> Any:
    if not isinstance(stored, dict) or name not in stored or not isinstance(stored[name], kind):
        raise InputError(f'"past" has no valid "{name}"')
    return stored[name]

"""An instance with some stops cancelled, and others added that are given in full."""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from mlp.core.features import STOP_VALUES, WEIGHT
from mlp.instance import Instance
from mlp.model.stops import resolve


class Stop(NamedTuple):
    """A stop with all that is given for it."""

    label: Hashable
    node: Hashable
    values: dict[str, Any]  # By keyword, `skills` included. One that is absent is at its default.


def stops_of(instance: Instance) -> list[Stop]:
    """List the stops, with those that were dropped as unreachable."""
    area, table = instance._area, instance._stops
    if len(table.dropped):
        table = resolve(area, replace(instance._request, drop_unreachable=False))
    columns: dict[str, Sequence[Any]] = {
        value.keyword: numbers.tolist()
        for value, numbers in table.values.items()
        if value != WEIGHT or table.outage is None  # A spot's weight follows from the network.
    }
    if table.skills:
        columns["skills"] = table.skills
    located = zip(table.labels.to_list(), area.labels.take(table.node), strict=True)
    return [
        Stop(label, node, {keyword: column[index] for keyword, column in columns.items()})
        for index, (label, node) in enumerate(located)
    ]


def amended(instance: Instance, gone: Collection[Hashable], added: Sequence[Stop] = ()) -> Instance:
    """Return the instance without the stops that are `gone`, and with `added` after the others."""
    stops = [*(stop for stop in stops_of(instance) if stop.label not in gone), *added]
    request, values = instance._request, dict[str, Any]()
    rules = [(v.keyword, request.rules.get(v, v.default), v.default) for v in STOP_VALUES]
    for keyword, rule, default in [*rules, ("skills", request.skills or frozenset(), ())]:
        own = {stop.label: stop.values.get(keyword, default) for stop in stops}
        if not all(_follows(value, rule) for value in own.values()):
            values[keyword] = own
    nodes = {stop.label: stop.node for stop in stops}
    result = instance.replace(stops=nodes if instance._damage is None else list(nodes), **values)
    result._snapped = {stop: to for stop, to in instance._snapped.items() if stop not in gone}
    return result


def _follows(value: Any, rule: Any) -> bool:
    """A rule that is one value for all stops is kept, since it holds for later ones too."""
    if isinstance(rule, frozenset):
        return isinstance(value, tuple | list) and sorted(value, key=repr) == sorted(rule, key=repr)
    return isinstance(rule, int | float) and value == rule

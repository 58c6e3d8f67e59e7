"""The part of an instance that replanning changes: the root, the stops and their values."""

from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from _minlatency.arrays import Bools, Ints, Numbers
from _minlatency.stored.forms import Form
from mlp.core.features import SERVICE, STOP_VALUES, WEIGHT, Value
from mlp.core.outage import Outage
from mlp.errors import InputError, listing
from mlp.model.area import ServiceArea
from mlp.model.labels import Labels
from mlp.model.numbers import to_number, to_numbers

Stops: TypeAlias = Iterable[Hashable] | Mapping[Any, Hashable] | None
Values: TypeAlias = float | str | Mapping[Any, Any] | Sequence[Any] | Numbers | None


@dataclass(frozen=True)
class PerNode:
    """A raw value for each node."""

    values: Sequence[Any] | Numbers
    given: Bools | None = None  # Which nodes a mapping named; the others have 0, unless listed.


# How stops get a value, in a form that does not depend on their order: one for all, one for
# each node, or one for each stop's label.
Rule: TypeAlias = float | PerNode | dict[Hashable, Any]


@dataclass(frozen=True)
class Listed:
    """Stops that the user listed."""

    labels: Labels
    node: Ints
    ordered: bool = True


@dataclass(frozen=True)
class Request:
    """The stops as they were asked for, which `Instance.replace` amends."""

    root: int
    listed: Listed | None
    rules: Mapping[Value, Rule]  # A value without a rule is at its default.
    drop_unreachable: bool

    def form(self) -> Form:
        """Return what a pickle holds. Rules go by keyword, and a `PerNode` becomes a pair."""
        listed = self.listed and vars(self.listed) | {"labels": self.listed.labels.values}
        rules = {
            value.keyword: (rule.values, rule.given) if isinstance(rule, PerNode) else rule
            for value, rule in self.rules.items()
        }
        return vars(self) | {"listed": listed, "rules": rules}

    @classmethod
    def from_form(cls, listed: Form | None, rules: Form, **rest: Any) -> "Request":
        """Return the request that had this form."""
        stops = None
        if listed is not None:
            stops = Listed(Labels(listed["labels"]), listed["node"], listed["ordered"])
        restored = {
            _stop_value(keyword): PerNode(*rule) if isinstance(rule, tuple) else rule
            for keyword, rule in rules.items()
        }
        return cls(listed=stops, rules=restored, **rest)


@dataclass(frozen=True)
class StopTable:
    """The stops to serve, with one entry for each in every array."""

    root: int
    labels: Labels
    node: Ints
    values: Mapping[Value, Numbers]
    dropped: Labels
    root_weight: float  # The root's reward in orienteering, unless it is a listed stop.
    outage: Outage | None = None  # If the stops are the spots of a damaged network.

    @property
    def weight(self) -> Numbers:
        """The weight of each stop."""
        return self.values[WEIGHT]

    @property
    def service(self) -> Numbers:
        """The service time of each stop."""
        return self.values[SERVICE]


def list_stops(area: ServiceArea, stops: Stops) -> Listed | None:
    """Resolve `stops=`: a list of nodes, or a mapping from a stop's label to its node."""
    if stops is None:
        return None
    if isinstance(stops, str | bytes) or not isinstance(stops, Iterable):
        raise InputError(f"stops must be a list of nodes or a mapping, not {stops!r}")
    if isinstance(stops, Mapping) and not isinstance(stops, Set):  # networkx's nodes are both.
        nodes = [area.labels.index(node, f"stop {stop!r}: node") for stop, node in stops.items()]
        return Listed(Labels.checked(stops, "stop"), np.array(nodes, np.int64))
    nodes = [area.labels.index(node, "stop") for node in stops]
    ordered = not isinstance(stops, set | frozenset)  # A set's order changes from run to run.
    node = np.array(nodes if ordered else sorted(nodes), np.int64)
    return Listed(Labels.checked(area.labels.take(node), "stop"), node, ordered)


def to_rules(
    area: ServiceArea, listed: Listed | None, keywords: Mapping[str, Any]
) -> dict[Value, Rule]:
    """Resolve keywords such as `node_weight=`. One that is None gives no rule."""
    values = {_stop_value(keyword): given for keyword, given in keywords.items()}
    return {
        value: _to_rule(area, listed, given, value.keyword)
        for value, given in values.items()
        if given is not None
    }


def _stop_value(keyword: str) -> Value:
    for value in STOP_VALUES:
        if value.keyword == keyword:
            return value
    raise TypeError(f"unexpected keyword argument {keyword!r}")


def _to_rule(area: ServiceArea, listed: Listed | None, values: Any, what: str) -> Rule:
    if isinstance(values, str):
        if values not in area.attributes:
            known = listing(list(area.attributes)) or "none"
            raise InputError(f"{what}: nodes have no attribute {values!r}; they have {known}")
        return PerNode(area.attributes[values])
    if hasattr(values, "items"):  # A mapping, or a pandas Series by its index.
        return _rule_from_mapping(area, listed, dict(values.items()), what)
    if not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0:
        return to_number(values, what)
    if isinstance(values, Set) or getattr(values, "ndim", 1) != 1:
        raise InputError(f"{what} must be a number, a mapping, a name or a flat sequence")
    if listed is not None and not listed.ordered:
        raise InputError(f"{what} is a sequence, but stops is a set, which has no order")
    column = values.copy() if isinstance(values, np.ndarray) else list(values)
    labels, kind = (area.labels, "nodes") if listed is None else (listed.labels, "stops")
    if len(column) != len(labels):
        raise InputError(f"{what} has {len(column)} values for {len(labels)} {kind}")
    return PerNode(column) if listed is None else dict(zip(labels.to_list(), column, strict=True))


def _rule_from_mapping(
    area: ServiceArea, listed: Listed | None, mapping: dict[Hashable, Any], what: str
) -> Rule:
    if listed is not None:
        for label in mapping:
            if listed.labels.find(label) is None:
                area.labels.index(label, f"{what}: key", "a stop or a node")
        return mapping
    column: list[Any] = [0] * len(area.labels)
    given = np.zeros(len(column), bool)
    for label, value in mapping.items():
        node = area.labels.index(label, f"{what}: key")
        column[node], given[node] = value, True
    return PerNode(column, given)


def resolve(area: ServiceArea, request: Request) -> StopTable:
    """Find the stops and check their values."""
    rules = {value: request.rules.get(value, value.default) for value in STOP_VALUES}
    if request.listed is None:
        node = np.delete(np.arange(len(area.labels)), request.root)
        labels = area.labels.subset(node)
    else:
        node, labels = request.listed.node, request.listed.labels
        for value, rule in rules.items():
            _check_given(rule, request.listed, value.noun)
    weight = _apply(rules.pop(WEIGHT), labels, node, WEIGHT.noun)
    kept = np.flatnonzero(weight > 0) if request.listed is None else np.arange(len(node))
    served = np.ones(len(kept), bool)
    if request.drop_unreachable:
        served = with_way_there_and_back(area, request.root, node[kept])
    dropped, kept = labels.subset(kept[~served]), kept[served]
    labels, node = labels.subset(kept), node[kept]
    values = {WEIGHT: weight[kept]}
    values |= {value: _apply(rule, labels, node, value.noun) for value, rule in rules.items()}
    return StopTable(request.root, labels, node, values, dropped, _root_weight(area, request))


def with_way_there_and_back(area: ServiceArea, home: int, nodes: Ints) -> Bools:
    """Tell which of `nodes` have a way from `home` and a way back."""
    start = np.array([home])
    there = area.network.reachable(start, nodes)
    return there & area.network.reachable(start, nodes, backwards=True)


def _check_given(rule: Rule, listed: Listed, what: str) -> None:
    """A mapping may miss no listed stop, even one that `replace` listed later."""
    missing = []
    if isinstance(rule, dict):
        missing = [label for label in listed.labels.to_list() if label not in rule]
    elif isinstance(rule, PerNode) and rule.given is not None:
        missing = listed.labels.take(np.flatnonzero(~rule.given[listed.node]))
    if missing:
        raise InputError(f"no {what} is given for stop {listing(missing)}")


def _apply(rule: Rule, labels: Labels, node: Ints, what: str) -> Numbers:
    values: Any
    if isinstance(rule, dict):
        values = [rule[label] for label in labels.to_list()]
    elif not isinstance(rule, PerNode):
        return np.full(len(node), rule)
    elif isinstance(rule.values, np.ndarray):
        values = rule.values[node]
    else:
        values = [rule.values[index] for index in node.tolist()]
    if not len(node):
        return np.zeros(0, np.int64)
    numbers = to_numbers(values, lambda index: f"the {what} of {labels[index]!r}")
    if numbers.ndim != 1:
        raise InputError(f"the {what} of {labels[0]!r} is not a number: {values[0]!r}")
    return numbers


def _root_weight(area: ServiceArea, request: Request) -> float:
    """A root needs no weight, but one that it has must be valid."""
    rule = request.rules.get(WEIGHT, WEIGHT.default)
    if request.listed is not None or isinstance(rule, dict):
        return 0
    value = rule.values[request.root] if isinstance(rule, PerNode) else rule
    if value is None or (isinstance(value, str) and not value.strip()):
        return 0
    label = area.labels[request.root]
    weight: float = to_numbers([value], lambda _: f"the weight of {label!r}").item()
    return weight

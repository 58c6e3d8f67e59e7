"""From the attributes that release 0.1.0 pickled (version 0) to the forms of version 1.

Its private objects are read only through `vars`, or by position if they were named tuples.
"""

from collections.abc import Callable
from functools import partial
from pkgutil import resolve_name
from typing import Any

import numpy as np

from _minlatency.stored.forms import Form, shared

_ORACLE_BY_ATTRIBUTE = {"_tree": "tree", "plan": "treewidth", "_engine": "iterpca"}


def migrated(blank: object, state: Form) -> Form:
    """Return the form of an object whose attributes were `state`. Most were their own form."""
    for cls in type(blank).__mro__:
        if migration := _MIGRATIONS.get(f"{cls.__module__}.{cls.__name__}"):
            return migration(**state)
    return state


def _instance(_world: Any, _request: Any, _speed: float, **_: Any) -> Form:
    request = dict(vars(_request))
    if request["listed"] is not None:
        listed = vars(request["listed"])
        request["listed"] = listed | {"labels": vars(listed["labels"])["_labels"]}
    rules = {"node_weight": request.pop("weight"), "service_time": request.pop("service")}
    for keyword, rule in rules.items():
        if type(rule).__name__ == "PerNode":
            rules[keyword] = vars(rule)["values"], vars(rule)["given"]
    return {"area": shared(vars(_world), _area), "speed": _speed, "rules": rules, **request}


def _area(network: Any, labels: Any, **rest: Any) -> Form:
    old = vars(network)
    if "distances" in old:
        network = {"distances": old["distances"]}
    elif "points" in old:
        network = {name: old[name] for name in ("points", "metric", "rounding")}
    else:
        network = {name: old[name] for name in ("size", "sources", "targets", "lengths")}
        network["directed"] = not old["symmetric"]
    return {"network": network, "labels": vars(labels)["_labels"], **rest}


def _solution(_dispatch: Any, _sites: Any, _schedule: Any, **rest: Any) -> Form:
    dispatch = {name: vars(_dispatch)[name] for name in ("instance", "fleet", "closed")}
    schedule = vars(_schedule) | {"breaches": []}
    claims = {name: value for name, value in rest.items() if name not in ("routes", "times")}
    return {**dispatch, "sites": _sites, "schedule": schedule, **claims}


def _corner(_oracle: Any, _probe: Any, _labels: Any, **_: Any) -> Form:
    probe = {name: value for name, value in vars(_probe).items() if name != "parts"}
    return {"source": shared(vars(_oracle), partial(_source, _labels)), **probe}


def _source(labels: Any, problem: Any, kind: str = "tree", beta: float = 1, **rest: Any) -> Form:
    """A corner held no instance, so make one that has its oracle's arrays."""
    old = vars(problem)
    stops = np.arange(1, old["stop_count"] + 1)
    columns = {"node_weight": old["weight"], "service_time": old["service"]}
    instance = object.__new__(resolve_name("mlp:Instance"))
    instance._restore(
        area=_area(old["network"], labels),
        speed=1,
        root=int(old["node"][0]),
        listed={"labels": stops, "node": old["node"][stops], "ordered": True},
        rules={keyword: dict(enumerate(column.tolist())) for keyword, column in columns.items()},
        drop_unreachable=False,
    )
    name = next((name for held, name in _ORACLE_BY_ATTRIBUTE.items() if held in rest), "user")
    return {"instance": instance, "name": name, "kind": kind, "beta": beta}


def _envelope(_instance: Any, _search: Any, corners: Any, lower_bound: float, **_: Any) -> Form:
    search = {"total_weight": vars(_search)["total_weight"], "lines": vars(_search)["_lines"]}
    return {"instance": _instance, "corners": corners, "lower_bound": lower_bound, **search}


def _concatenation(_coverages: Any, _graph: Any, **_: Any) -> Form:
    lengths, a = vars(_graph)["_length"].tolist(), vars(_graph)["_a"]
    return {"points": list(zip(_coverages, lengths, strict=True)), "a": a}


def _engine(_root: int, _state: Any) -> Form:
    _, (entering, *_), _ = _state
    return {"cost": entering.T, "root": _root}


def prepared_again(_inner: Any, _size: int, _nodes: Any, **_: Any) -> Any:
    """Return what `treedp.prepare` makes of the graph that one of its programs held."""
    old = vars(_inner)
    if "_graph" in old:
        tails, heads, lengths = (vars(old["_graph"])[n] for n in ("sources", "targets", "lengths"))
    else:
        tails, heads, lengths = old["_parent"][1:], np.arange(1, len(_nodes)), old["_length"][1:]
    graph = _size, _nodes[tails], _nodes[heads], lengths, int(_nodes[old.get("_root", 0)])
    return resolve_name("treedp:prepare")(*graph, kind=old["_kind"])


_MIGRATIONS: dict[str, Callable[..., Form]] = {
    "mlp.Instance": _instance,
    "mlp.Solution": _solution,
    "mlp.Corner": _corner,
    "mlp.Envelope": _envelope,
    "mlp.Concatenation": _concatenation,
    "iterpca.Engine": _engine,
}

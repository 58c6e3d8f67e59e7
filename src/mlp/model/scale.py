"""How large latencies can get, and so in which arithmetic they are exact."""

from dataclasses import dataclass

import numpy as np

from _minlatency.arrays import Numbers
from _minlatency.rounding import EXACT_FLOAT_LIMIT
from mlp.core.sizes import MAX_FLOAT_SUM, MAX_INTEGER_SUM
from mlp.errors import InputError
from mlp.model.area import ServiceArea
from mlp.model.stops import StopTable
from mlp.networks.base import is_whole

_FROM_TIME_ZERO = np.zeros(1, np.int64)


@dataclass(frozen=True)
class Scale:
    """What kind of numbers the latencies of sensible routes are."""

    integer: bool  # Whole, and within int64.
    exact_in_floats: bool  # Whole, and small enough that float64 sums are exact.


def latency_scale(
    area: ServiceArea,
    stops: StopTable,
    speed: float,
    available: Numbers = _FROM_TIME_ZERO,
    closed: bool = False,
) -> Scale:
    """Bound the latency of any sensible routes; refuse input on which it would overflow."""
    weight = stops.weight if stops.outage is None else stops.outage.customers
    network, values = area.network, (*stops.values.values(), weight, available)
    with np.errstate(over="ignore"):
        travel = network.horizon(len(stops.node) + closed)
        waits = float(stops.service.sum(dtype=float)) + float(available.max())
        waiting = float(weight.sum(dtype=float)) + closed * len(available)
    largest = max(waiting, 1) * max(travel / speed + waits, 1)
    in_lengths = max(waiting, 1) * max(travel + waits * speed, 1)

    typed = speed == 1 and network.integer_typed and all(v.dtype.kind == "i" for v in values)
    if not max(largest, in_lengths) < (MAX_INTEGER_SUM if typed else MAX_FLOAT_SUM):
        raise InputError(_overflow_message(area, stops, largest, typed))
    whole = speed == 1 and network.whole and all(is_whole(v) for v in values)
    exact_in_floats = whole and largest < EXACT_FLOAT_LIMIT
    return Scale(integer=typed or exact_in_floats, exact_in_floats=exact_in_floats)


def _overflow_message(area: ServiceArea, stops: StopTable, largest: float, typed: bool) -> str:
    source, target, length = area.network.longest()
    causes = [f"{area.labels[source]!r}-{area.labels[target]!r} is {length:.3g} long"]
    for what, values in (("weight", stops.weight), ("service time", stops.service)):
        if values.any():
            stop = int(np.argmax(values))
            causes.append(f"{stops.labels[stop]!r} has {what} {values[stop]:.3g}")
    limit = "2^63, the limit for integers" if typed else f"{MAX_FLOAT_SUM:g}, the limit for floats"
    return (
        f"sums would overflow: the latency could reach {largest:.3g}, past {limit}"
        f" ({'; '.join(causes)}); use larger units"
    )

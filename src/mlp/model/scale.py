"""How large latencies can get, and so in which arithmetic they are exact."""

from dataclasses import dataclass

import numpy as np

from _minlatency.arrays import Numbers
from mlp.errors import InputError
from mlp.limits import MAX_FLOAT_SUM, MAX_INTEGER_SUM
from mlp.model.work import Work
from mlp.model.world import World
from mlp.networks.base import is_whole
from mlp.numerics import EXACT_FLOAT_LIMIT

_FROM_TIME_ZERO = np.zeros(1, np.int64)


@dataclass(frozen=True)
class Scale:
    """What kind of numbers the latencies of sensible routes are."""

    integer: bool  # Whole, and within int64.
    exact_in_floats: bool  # Whole, and small enough that float64 sums are exact.


def latency_scale(
    world: World,
    work: Work,
    speed: float,
    available: Numbers = _FROM_TIME_ZERO,
    closed: bool = False,
) -> Scale:
    """Bound the latency of any sensible routes; refuse input on which it would overflow."""
    network, values = world.network, (work.weight, work.service, available)
    with np.errstate(over="ignore"):
        travel = network.horizon(len(work.node) + closed)
        waits = float(work.service.sum(dtype=float)) + float(available.max())
        waiting = float(work.weight.sum(dtype=float)) + closed * len(available)
    largest = max(waiting, 1) * max(travel / speed + waits, 1)
    in_lengths = max(waiting, 1) * max(travel + waits * speed, 1)

    typed = speed == 1 and network.integer_typed and all(v.dtype.kind == "i" for v in values)
    if not max(largest, in_lengths) < (MAX_INTEGER_SUM if typed else MAX_FLOAT_SUM):
        raise InputError(_overflow_message(world, work, largest, typed))
    whole = speed == 1 and network.whole and all(is_whole(v) for v in values)
    exact_in_floats = whole and largest < EXACT_FLOAT_LIMIT
    return Scale(integer=typed or exact_in_floats, exact_in_floats=exact_in_floats)


def _overflow_message(world: World, work: Work, largest: float, typed: bool) -> str:
    source, target, length = world.network.longest()
    causes = [f"{world.labels[source]!r}-{world.labels[target]!r} is {length:.3g} long"]
    for what, values in (("weight", work.weight), ("service time", work.service)):
        if values.any():
            stop = int(np.argmax(values))
            causes.append(f"{work.labels[stop]!r} has {what} {values[stop]:.3g}")
    limit = "2^63, the limit for integers" if typed else f"{MAX_FLOAT_SUM:g}, the limit for floats"
    return (
        f"sums would overflow: the latency could reach {largest:.3g}, past {limit}"
        f" ({'; '.join(causes)}); use larger units"
    )

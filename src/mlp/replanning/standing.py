"""Where each vehicle stands at the time of a replan, and what it has done."""

from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np

from mlp.core.problem import NOWHERE
from mlp.model.dispatch import Dispatch
from mlp.model.past import Pause
from mlp.model.timing import whole_if_so
from mlp.solution import Solution


@dataclass(frozen=True)
class Standing:
    """One vehicle, once it has finished all that it has set out for."""

    node: int  # Where it is then ...
    free: float  # ... and when it may leave, which is not before the replan.
    pauses: list[Pause]
    fixed: list[Hashable] = field(default_factory=list)  # The stops for which it has set out.
    done: list[float] = field(default_factory=list)  # When their services end.
    planned: list[Hashable] = field(default_factory=list)  # Its further stops in the plan in hand.
    distance: float = 0
    returns: list[float] = field(default_factory=list)  # Its arrivals at its end.
    must_return: bool = False  # It has an end, and has yet to set out for it.


def standing_of(solution: Solution, vehicle: int, at: float) -> Standing:
    """Follow a vehicle's route until `at`. One that is due to leave just then has not left."""
    dispatch, route = solution._dispatch, solution._sites[vehicle]
    times = solution._schedule.times[vehicle]
    count = int(np.count_nonzero(dispatch.departures(vehicle, times) < at))
    labels = dispatch.stop_labels(route)
    if not count:
        return unmoved(dispatch, vehicle, at, labels)
    earlier = [] if dispatch.past is None else dispatch.past.pauses_on(vehicle, count)
    done, has_end = times[:count].tolist(), dispatch.end_node[vehicle] != NOWHERE
    gone_home = bool(has_end and done[-1] < at)  # Had it a stop to go on to, it would have left.

    nodes = dispatch.driven_nodes(vehicle, route[:count])
    nodes = nodes[:-1] if has_end and not gone_home else nodes
    legs = [whole_if_so(leg) for leg in dispatch.area.network.legs(nodes[:-1], nodes[1:]).tolist()]
    last_stops = [pause.position for pause in earlier if pause.at_end] + [count] * gone_home
    returns = [
        done[served - 1] + _time(dispatch, legs[served + returned])
        for returned, served in enumerate(last_stops)
    ]
    free = max(at, returns[-1] if gone_home else done[-1])
    pauses = [*earlier, Pause(vehicle, count, free, gone_home)] if done[-1] < at else earlier
    return Standing(
        int(nodes[-1]),
        free,
        pauses,
        labels[:count],
        done,
        labels[count:],
        sum(legs),
        returns,
        bool(has_end and not gone_home),
    )


def unmoved(dispatch: Dispatch, vehicle: int, at: float, planned: list[Hashable]) -> Standing:
    """Return the standing of a vehicle that has not left its start."""
    available = dispatch.fleet[vehicle].available
    pauses = [Pause(vehicle, 0, at)] if available < at else []
    return Standing(int(dispatch.start_node[vehicle]), max(at, available), pauses, planned=planned)


def _time(dispatch: Dispatch, length: float) -> float:
    return length if dispatch.speed == 1 else length / dispatch.speed

"""How long the stops wait, and when the vehicles finish."""

from typing import TYPE_CHECKING

import numpy as np

from mlp.io.solutions.units import Units
from mlp.io.solutions.visits import vehicle_names
from mlp.show.text import label_text

if TYPE_CHECKING:
    from mlp.solution import Solution

_MOST_FINISHES = 20


def wait_facts(solution: "Solution") -> list[tuple[str, str]]:
    """Return the mean wait, by weight, and the longest of anyone who has weight."""
    units = Units.of(solution.instance)
    facts = [("day start", units.clock(0))] if units.has_clock else []
    if solution.outage:
        if not solution.restored:
            return facts
        label, longest = max(solution.restored.items(), key=lambda item: item[1])
        mean = solution.outage["caidi"]
    else:
        sites, times = np.concatenate(solution._sites), np.concatenate(solution._schedule.times)
        if not len(sites):
            return facts
        weight = solution._dispatch.stops.weight[sites - 1].astype(float)
        weight = weight / weight.max() if weight.any() else np.ones(len(sites))
        last = np.argmax(np.where(weight > 0, times, -1))
        label, longest = solution._dispatch.stops.labels[sites[last] - 1], times[last].item()
        mean = float(np.average(times, weights=weight))
    until = f", until {units.time(longest)}" if units.has_clock else ""
    return [
        *facts,
        ("mean wait", units.duration(mean)),
        ("longest wait", f"{units.duration(longest)} (at {label_text(label)}{until})"),
    ]


def finish_facts(solution: "Solution") -> list[tuple[str, str]]:
    """Return a line for each vehicle that moves; of a large fleet, for the first and the last."""
    units, schedule = Units.of(solution.instance), solution._schedule
    days = zip(vehicle_names(solution), schedule.times, schedule.arrivals, strict=True)
    finishes = [
        (max(times[-1], arrivals[-1]).item(), name) for name, times, arrivals in days if len(times)
    ]
    if len(finishes) > _MOST_FINISHES:
        headed = [("first finish", min(finishes)), ("last finish", max(finishes))]
    else:
        headed = [("finish", finish) for finish in finishes]
    return [(head, f"{label_text(name)} {units.at(time)}") for head, (time, name) in headed]

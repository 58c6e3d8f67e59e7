"""What a solution tells of its limits, in summaries and notebooks."""

from typing import TYPE_CHECKING

from mlp.core.features import DEMAND
from mlp.io.solutions.units import Units
from mlp.show.text import figure, label_text, route_text

if TYPE_CHECKING:
    from mlp.solution import Solution


def limit_facts(solution: "Solution") -> list[tuple[str, str]]:
    """Return the parts of the objective, and the stops left out, where there is more to say."""
    units = Units.of(solution.instance)
    if solution._dispatch.is_plain and not units.in_metres:
        return []
    facts = [] if solution._value_name == "latency" else [("latency", figure(solution.latency))]
    cost = solution.unit_distance_cost
    driven = units.length(solution.distance) if units.in_metres else figure(solution.distance)
    price = f" at {figure(cost)} a {'metre' if units.in_metres else 'unit'}"
    facts.append(("distance", driven + price * bool(cost)))
    if unassigned := solution.unassigned:
        facts.append(("unassigned", route_text(unassigned, ", ")))
    return facts


def vehicle_remarks(solution: "Solution") -> list[str]:
    """Return for each vehicle its name, its load and its arrival at its end, if it has them."""
    dispatch, schedule, remarks = solution._dispatch, solution._schedule, []
    for number, (vehicle, sites) in enumerate(zip(dispatch.fleet, solution._sites, strict=True)):
        parts = [] if vehicle.name is None else [label_text(vehicle.name)]
        if len(sites) and DEMAND in dispatch.stops.values:
            most = "" if vehicle.capacity is None else f" of {figure(vehicle.capacity)}"
            parts.append(f"load {figure(schedule.loads[number])}{most}")
        if len(sites) and vehicle.end is not None:
            arrival = Units.of(solution.instance).at(schedule.arrivals[number][-1].item())
            parts.append(f"ends at {label_text(vehicle.end)} {arrival}")
        remarks.append(", ".join(parts))
    return remarks

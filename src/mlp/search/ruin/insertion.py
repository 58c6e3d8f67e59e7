"""Find the cheapest place for a stop, in one pass over all routes."""

from typing import NamedTuple

from _minlatency.indices import at
from _minlatency.jit import inlined
from mlp.core.random import RandomState, draw_uniform
from mlp.search.ruin.chains import Chains, Layout, Rates, start_of, tail_latency

NO_VISIT = -1


class Insertion(NamedTuple):
    """The visit after which a stop goes, what that costs, and how many positions were tried."""

    after: int
    cost: float
    tried: int


@inlined
def cheapest_insertion(
    layout: Layout,
    chains: Chains,
    rates: Rates,
    stop: int,
    most: float,
    blink: float,
    rng: RandomState,
) -> Insertion:
    """Return the cheapest insertion below `most`, overlooking each with the probability `blink`.

    Positions are ruled out early as though no detour saved time.
    """
    given = layout.visits[at(stop)]
    best, tried = NO_VISIT, 0
    for vehicle in range(len(layout.capacity)):
        totals, capacity = chains.totals[vehicle], layout.capacity[vehicle]
        overload = max(totals.load + given.demand - capacity, 0.0) - totals.overload
        load_cost = rates.overload * overload
        if load_cost >= most or not layout.may_serve[at(stop), vehicle]:
            continue
        visit = start_of(layout, vehicle)
        for _ in range(totals.size + 1):
            link = chains.links[at(visit)]
            if rates.warp * (link.warped_finish - given.late - totals.warp) >= most - load_cost:
                break
            tried += 1
            cost = load_cost + _price(layout, chains, rates, stop, visit, most - load_cost)
            if cost < most and draw_uniform(rng) > blink:
                best, most = visit, cost
            visit = link.after
    return Insertion(best, most, tried + len(layout.capacity))


@inlined
def _price(
    layout: Layout, chains: Chains, rates: Rates, stop: int, visit: int, most: float
) -> float:
    """Return what `stop` adds after `visit`, but for its load; or anything from `most` up."""
    given, head = layout.visits[at(stop)], chains.links[at(visit)]
    tail, totals = chains.links[at(head.after)], chains.totals[at(head.vehicle)]
    leg_in = layout.travel_back[at(given.site), at(layout.visits[at(visit)].site)]
    leg_out = layout.travel[at(given.site), at(layout.visits[at(head.after)].site)]

    arrival = head.warped_finish + leg_in
    onward = min(max(arrival, given.early), given.late) + given.service + leg_out
    warp = max(arrival - given.late, 0.0) + max(onward - tail.latest, 0.0)
    if totals.warp > 0:
        warp += head.head_warp + tail.tail_warp - totals.warp
    cost = rates.warp * warp + rates.length * (leg_in + leg_out - tail.leg)
    if max(leg_in, leg_out, tail.leg) >= layout.no_way:
        forbidden = int(leg_in >= layout.no_way) + int(leg_out >= layout.no_way)
        cost += rates.forbidden * (forbidden - int(tail.leg >= layout.no_way))
    if cost >= most or rates.latency == 0:
        return float(cost)

    finish = max(head.finish + leg_in, given.early) + given.service
    latency = head.head_latency + given.weight * finish
    latency += tail_latency(chains, head.after, finish + leg_out)
    return float(cost + rates.latency * (latency - totals.latency))

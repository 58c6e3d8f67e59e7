"""The steps of the search: ruin, recreate, then keep the result or undo it."""

from typing import NamedTuple

from _minlatency.arrays import Bools, Floats, Ints, Numbers
from _minlatency.indices import at
from _minlatency.jit import borrowing_kernel, inlined
from mlp.core.random import RandomState, draw, draw_exponential, draw_uniform
from mlp.search.ruin import removal
from mlp.search.ruin.chains import (
    LEFT_OUT,
    Chains,
    Layout,
    Rates,
    connect,
    record_type,
    refresh,
    start_of,
)
from mlp.search.ruin.insertion import NO_VISIT, cheapest_insertion
from mlp.search.ruin.removal import POOL, TOUCHED, Changes

# Three levels above every real cost: the price of a stop that must be served, the most that an
# insertion within the limits can cost, and the rate of a limit that must not be broken.
REQUIRED, ANY_COST, PROHIBITIVE = 1e160, 1e180, 1e220

_RECONNECT_SHARE, _THEN_RUIN_SHARE = 0.25, 0.2  # Of the steps, and of those that reconnect.
_LEFT_OUT_SEED_SHARE = 0.3
_BLINK, _WILD_BLINK, _WILD_SHARE = 0.01, 0.3, 0.03
# Some stops pay, or can be reached, only together. So this share of the steps inserts whatever
# fits, and a wild step even some stops that do not.
_EAGER_SHARE = 0.2
_SAME = 1e-13  # Sums that differ by a smaller share may differ only by rounding.
# Work units for each step, position tried, visit refreshed, and visit copied or counted.
_STEP_WORK, _POSITION_WORK, _REFRESH_WORK, _COPY_WORK = 6e-7, 7e-9, 1e-8, 2e-9

# The `overloaded`, `late` and `forbidden` flags and `left_out_count` are about the kept routes.
# The `steps_…` count the steps after which those had that flag. The `best_…` are the record: the
# need and the penalties of the stops left out, and the rest of the objective.
STATUS = record_type(
    "left_out_count used_vehicles overloaded late forbidden records"
    " steps steps_overloaded steps_late steps_forbidden",
    "best_need best_penalty best_cost",
)


class Walk(NamedTuple):
    """The state of the search between slices."""

    chains: Chains
    kept: Chains  # The routes to which a failed step returns.
    changes: Changes
    near: Ints  # For each stop: itself, and then its nearest stops.
    orders: Floats  # Each row has a key for each stop, by which the pool may be sorted.
    price: Floats  # What the search pays for leaving each stop out.
    pressing: Bools  # The stops whose price may rise.
    left_out: Ints
    best_after: Ints  # The record: the visit after each visit in a route.
    status: Numbers  # One record of STATUS.
    rng: RandomState


@borrowing_kernel
def iterate(
    layout: Layout,
    walk: Walk,
    rates: Rates,
    steps: int,
    budget: float,
    temperature: float,
    price_rise: float,
) -> float:
    """Take so many steps, or spend the budget; return the work.

    With a `price_rise`, pressing stops go in wherever they fit, and each step that leaves one out
    raises its price. So the stops that are hard to serve come to displace the easy ones.
    """
    status, changes, work = walk.status[0], walk.changes, 0.0
    for _ in range(steps):
        _ruin(layout, walk)
        work += _STEP_WORK + _recreate(layout, walk, rates, price_rise > 0)
        source, target = walk.kept, walk.chains
        accepted = _change(walk, rates) <= temperature * draw_exponential(walk.rng)
        if accepted:
            source, target = target, source
        _copy_changes(layout, changes, source, target)
        if accepted:
            take_stock(layout, walk)
            work += _COPY_WORK * len(layout.visits)
        if price_rise > 0:
            for stop in walk.left_out[: status.left_out_count]:
                walk.price[stop] += price_rise * walk.pressing[stop]
        status.steps += 1
        status.steps_overloaded += status.overloaded
        status.steps_late += status.late
        status.steps_forbidden += status.forbidden
        if work >= budget:
            break
    return work


@inlined
def _ruin(layout: Layout, walk: Walk) -> None:
    status, rng = walk.status[0], walk.rng
    left_out = walk.left_out[: status.left_out_count]
    seed = draw(rng, layout.stop_count)
    if len(left_out) and draw_uniform(rng) < _LEFT_OUT_SEED_SHARE:
        seed = left_out[draw(rng, len(left_out))]
    near = walk.near[seed]
    if draw_uniform(rng) < _RECONNECT_SHARE:
        removal.reconnect(layout, walk.chains, walk.changes, near, rng)
        if draw_uniform(rng) > _THEN_RUIN_SHARE:
            return
    mean_size = (layout.stop_count - len(left_out)) / max(status.used_vehicles, 1)
    removal.remove_strings(layout, walk.chains, walk.changes, near, mean_size, rng)
    if len(left_out):
        removal.retry_left_out(walk.chains, walk.changes, near, left_out, rng)


@inlined
def _recreate(layout: Layout, walk: Walk, rates: Rates, covering: bool) -> float:
    """Insert each stop of the pool at its cheapest place, or leave it out; return the work."""
    chains, changes, rng = walk.chains, walk.changes, walk.rng
    with_latency, tried, refreshed = rates.latency > 0, 0, 0
    for vehicle in changes.touched[: changes.counts[TOUCHED]]:
        refresh(layout, chains, vehicle, with_latency)
        refreshed += chains.totals[vehicle].size + 2
    pool = changes.pool[: changes.counts[POOL]]
    _arrange(walk, pool)
    wild, eager = draw_uniform(rng) < _WILD_SHARE, draw_uniform(rng) < _EAGER_SHARE
    blink = _WILD_BLINK if wild else _BLINK
    for stop in pool:
        most = ANY_COST if eager or (covering and walk.pressing[stop]) else walk.price[stop]
        if wild and draw(rng, 2):
            most = ANY_COST * ANY_COST
        insertion = cheapest_insertion(layout, chains, rates, stop, most, blink, rng)
        tried += insertion.tried
        if insertion.after == NO_VISIT:
            chains.links[stop].vehicle = LEFT_OUT
            continue
        head = chains.links[insertion.after]
        connect(chains, stop, head.after)
        connect(chains, insertion.after, stop)
        removal.touch(changes, head.vehicle)
        refresh(layout, chains, head.vehicle, with_latency)
        refreshed += chains.totals[head.vehicle].size + 2
    return _POSITION_WORK * tried + _REFRESH_WORK * refreshed


@inlined
def _arrange(walk: Walk, pool: Ints) -> None:
    """Shuffle the pool, and then sort it by a random one of the orders or by price."""
    row = draw(walk.rng, len(walk.orders) + 1)
    keys = walk.orders[row] if row < len(walk.orders) else walk.price
    for index in range(1, len(pool)):
        other = draw(walk.rng, index + 1)
        pool[index], pool[other] = pool[other], pool[index]
    for index in range(1, len(pool)):
        stop, position = pool[index], index
        while position > 0 and keys[at(pool[position - 1])] < keys[at(stop)]:
            pool[position] = pool[position - 1]
            position -= 1
        pool[position] = stop


@inlined
def _change(walk: Walk, rates: Rates) -> float:
    """Return what the step has added. Terms of unlike size are summed apart, to cancel exactly."""
    changes, cost, breaches, prices = walk.changes, 0.0, 0.0, 0.0
    for vehicle in changes.touched[: changes.counts[TOUCHED]]:
        new, old = walk.chains.totals[vehicle], walk.kept.totals[vehicle]
        cost += rates.latency * (new.latency - old.latency)
        cost += rates.length * (new.length - old.length)
        breaches += rates.overload * (new.overload - old.overload)
        breaches += rates.warp * (new.warp - old.warp)
        breaches += rates.forbidden * (new.forbidden - old.forbidden)
    for stop in changes.pool[: changes.counts[POOL]]:
        is_out, was_out = walk.chains.links[stop].vehicle < 0, walk.kept.links[stop].vehicle < 0
        prices += walk.price[stop] * (int(is_out) - int(was_out))
    return cost + breaches + prices


@inlined
def _copy_changes(layout: Layout, changes: Changes, source: Chains, target: Chains) -> None:
    """Make `target` equal to `source`, and forget the changes."""
    for vehicle in changes.touched[: changes.counts[TOUCHED]]:
        changes.is_touched[vehicle] = False
        target.totals[vehicle] = source.totals[vehicle]
        visit = start_of(layout, vehicle)
        for _ in range(source.totals[vehicle].size + 2):
            target.links[at(visit)] = source.links[at(visit)]
            visit = source.links[at(visit)].after
    for stop in changes.pool[: changes.counts[POOL]]:
        target.links[stop].vehicle = source.links[stop].vehicle
    changes.counts[POOL] = changes.counts[TOUCHED] = 0


@borrowing_kernel
def take_stock(layout: Layout, walk: Walk) -> None:
    """Sum up the kept routes in the status, and record them if they are the best within limits."""
    status, links = walk.status[0], walk.kept.links
    status.used_vehicles = status.overloaded = status.late = status.forbidden = 0
    cost = need = penalty = 0.0
    for totals in walk.kept.totals:
        cost += totals.latency + layout.distance_cost * totals.length
        status.used_vehicles += totals.size > 0
        status.overloaded |= totals.overload > 0
        status.late |= totals.warp > 0
        status.forbidden |= totals.forbidden > 0
    status.left_out_count = 0
    for stop in range(layout.stop_count):
        if links[stop].vehicle < 0:
            walk.left_out[status.left_out_count] = stop
            status.left_out_count += 1
            need += layout.visits[stop].need
            penalty += layout.visits[stop].penalty
    if status.overloaded or status.late or status.forbidden:
        return
    gain = _saving(status.best_need, need)
    if gain == 0:
        gain = _saving(status.best_penalty, penalty) + _saving(status.best_cost, cost)
    if gain > 0:
        status.best_need, status.best_penalty, status.best_cost = need, penalty, cost
        status.records += 1
        for visit in range(len(walk.best_after)):
            walk.best_after[visit] = links[visit].after


@inlined
def _saving(old: float, new: float) -> float:
    return 0.0 if abs(old - new) <= _SAME * new else old - new

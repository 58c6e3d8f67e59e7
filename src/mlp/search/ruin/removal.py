"""The ways to ruin routes near one stop. They change links, and leave the sums to `refresh`.

Strings are removed as in Christiaens and Vanden Berghe, "Slack induction by string removals for
vehicle routing problems". Insertions alone seldom swap two tails or turn a stretch round, so those
are steps of their own.
"""

from typing import NamedTuple

from _minlatency.arrays import Bools, Ints
from _minlatency.indices import at
from _minlatency.jit import inlined
from mlp.core.random import RandomState, draw, draw_uniform
from mlp.search.ruin.chains import IN_POOL, LEFT_OUT, Chains, Layout, connect, start_of

_MEAN_REMOVED, _LONGEST_STRING = 10, 10
_SPLIT_SHARE = 0.5  # Of the strings: some stops in their middle stay ...
_LONGER_SPLIT = 0.7  # ... and then one more, with this probability.
_SAME_ROUTE_SHARE = 0.2  # Of the ruins: they may take several strings from one route.
_NEAR_PARTNERS = 12
_ANY_VEHICLE_SHARE = 0.15  # Of the swaps, so that idle and distant vehicles have their turn.
_RETRIED_NEARBY, _RETRIED_ANYWHERE = 10, 3  # Of the stops that are left out, in each step.

POOL, TOUCHED = 0, 1


class Changes(NamedTuple):
    """What the present step has changed."""

    pool: Ints  # The stops to be inserted.
    touched: Ints  # The vehicles whose routes may differ.
    counts: Ints  # Of those two lists, at POOL and TOUCHED.
    is_touched: Bools


@inlined
def touch(changes: Changes, vehicle: int) -> None:
    """Note that a vehicle's route changes."""
    if not changes.is_touched[at(vehicle)]:
        changes.is_touched[at(vehicle)] = True
        changes.touched[changes.counts[TOUCHED]] = vehicle
        changes.counts[TOUCHED] += 1


@inlined
def _to_pool(chains: Chains, changes: Changes, stop: int) -> None:
    link = chains.links[at(stop)]
    if link.vehicle >= 0:
        connect(chains, link.before, link.after)
    link.vehicle = IN_POOL
    changes.pool[changes.counts[POOL]] = stop
    changes.counts[POOL] += 1


@inlined
def remove_strings(
    layout: Layout, chains: Chains, changes: Changes, near: Ints, mean_size: float, rng: RandomState
) -> None:
    """Remove a string from each of a few routes, at the first of the stops in `near`."""
    longest = min(_LONGEST_STRING, mean_size)
    strings = int(1 + draw_uniform(rng) * (4 * _MEAN_REMOVED / (1 + longest) - 1))
    same_route = changes.counts[TOUCHED] > 0 or draw_uniform(rng) < _SAME_ROUTE_SHARE
    for stop in near:
        vehicle = chains.links[at(stop)].vehicle
        if vehicle < 0 or (changes.is_touched[at(vehicle)] and not same_route):
            continue
        touch(changes, vehicle)
        size = chains.totals[at(vehicle)].size
        removed, spared = 1 + int(draw_uniform(rng) * min(size, longest)), 0
        if removed > 1 and draw_uniform(rng) < _SPLIT_SHARE:
            spared = 1
            while draw_uniform(rng) < _LONGER_SPLIT:
                spared += 1
        _remove_string(layout, chains, changes, stop, removed, spared, rng)
        strings -= 1
        if strings <= 0:
            break


@inlined
def _remove_string(
    layout: Layout,
    chains: Chains,
    changes: Changes,
    stop: int,
    removed: int,
    spared: int,
    rng: RandomState,
) -> None:
    """Take `removed` stops from a string through `stop`; `spared` more in its middle stay."""
    for _ in range(draw(rng, removed + spared)):
        if chains.links[at(stop)].before < layout.stop_count:
            stop = chains.links[at(stop)].before
    first_spared = 1 + draw(rng, max(removed - 1, 1))
    for index in range(removed + spared):
        if stop >= layout.stop_count:
            break
        if not first_spared <= index < first_spared + spared:
            _to_pool(chains, changes, stop)
        stop = chains.links[at(stop)].after


@inlined
def retry_left_out(
    chains: Chains, changes: Changes, near: Ints, left_out: Ints, rng: RandomState
) -> None:
    """Put into the pool some of the stops that are left out: those nearby, and a few others."""
    most = changes.counts[POOL] + _RETRIED_NEARBY
    for index in range(_RETRIED_ANYWHERE + len(near) * (len(left_out) > _RETRIED_ANYWHERE)):
        if index >= _RETRIED_ANYWHERE:
            stop = near[index - _RETRIED_ANYWHERE]
        elif len(left_out) > _RETRIED_ANYWHERE:
            stop = left_out[draw(rng, len(left_out))]
        else:
            stop = left_out[min(index, len(left_out) - 1)]
        if chains.links[at(stop)].vehicle == LEFT_OUT and changes.counts[POOL] < most:
            _to_pool(chains, changes, stop)


@inlined
def reconnect(
    layout: Layout, chains: Chains, changes: Changes, near: Ints, rng: RandomState
) -> None:
    """Lead from the first stop of `near` to another, by a swap of tails or by a reversal."""
    cut, partner = near[0], near[draw(rng, min(len(near), _NEAR_PARTNERS))]
    vehicle = chains.links[at(cut)].vehicle
    if vehicle < 0:
        return
    if draw_uniform(rng) < _ANY_VEHICLE_SHARE:
        other = draw(rng, len(layout.capacity))
        cut = cut if draw(rng, 2) else start_of(layout, vehicle)
        partner = chains.links[at(start_of(layout, other))].after
        while partner < layout.stop_count and cut < layout.stop_count:
            if chains.links[at(partner)].finish > chains.links[at(cut)].finish:
                break
            partner = chains.links[at(partner)].after
    other = chains.links[at(partner)].vehicle
    if other < 0:
        return
    touch(changes, vehicle)
    touch(changes, other)
    if other != vehicle:
        _swap_tails(layout, chains, changes, cut, chains.links[at(partner)].before)
    elif chains.links[at(partner)].finish < chains.links[at(cut)].finish:
        _reverse(layout, chains, chains.links[at(partner)].before, chains.links[at(cut)].before)
    else:
        _reverse(layout, chains, cut, partner)


@inlined
def _reverse(layout: Layout, chains: Chains, cut: int, last: int) -> None:
    """Turn round the stops after `cut`, up to `last` or else to the end of the route."""
    first = chains.links[at(cut)].after
    if first >= layout.stop_count:
        return
    moved = first
    while moved != last and chains.links[at(first)].after < layout.stop_count:
        moved = chains.links[at(first)].after
        connect(chains, first, chains.links[at(moved)].after)
        connect(chains, moved, chains.links[at(cut)].after)
        connect(chains, cut, moved)


@inlined
def _swap_tails(layout: Layout, chains: Chains, changes: Changes, cut: int, other_cut: int) -> None:
    """Swap the stops after two visits. Those that the new vehicle may not serve go to the pool."""
    first, other_first = chains.links[at(cut)].after, chains.links[at(other_cut)].after
    for head, stop in ((cut, other_first), (other_cut, first)):
        vehicle = chains.links[at(head)].vehicle
        end = start_of(layout, vehicle) + 1
        last, moved = head, stop
        while moved < layout.stop_count:
            link = chains.links[at(moved)]
            if layout.may_serve[at(moved), at(vehicle)]:
                connect(chains, last, moved)
                last, link.vehicle = moved, vehicle
            else:
                link.vehicle = LEFT_OUT
                _to_pool(chains, changes, moved)
            moved = link.after
        connect(chains, last, end)

"""One step of the search: kick, repair, and keep the result or go back."""

import math
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints
from _minlatency.jit import borrowing_kernel
from mlp.orienteering.search.choose import Pool, drop_stretch, fill
from mlp.orienteering.search.kicks import (
    add_patch,
    cut_patch,
    cut_stretch,
    draw_size,
    swap_stretches,
)
from mlp.orienteering.search.shorten import shorten
from mlp.orienteering.search.state import Dice, Field, Tour, load, measure, uniform

REWARD, LENGTH = range(2)

# A draw below the first adds a patch, then cuts a stretch, then cuts a patch; the rest swap.
_ADD_PATCH, _CUT_STRETCH, _CUT_PATCH = 0.4, 0.65, 0.85
_SMALL_KICK = 12  # The most sites that a kick moves, unless it is a large one.
_LARGE_KICK_CHANCE = 0.06
_DROP_STRETCH_CHANCE = 0.3
_MOST_NOISE = 0.4  # An insertion may overrate rewards by up to this share.


class Record(NamedTuple):
    """A copy of a tour that fits."""

    route: Ints
    size: Ints
    figures: Floats  # Its REWARD and LENGTH.


class Climate(NamedTuple):
    """A step is judged by reward − `price` × length, and may lose about `temperature` of that."""

    temperature: float
    price: float


def new_record(size: int) -> Record:
    """Make room for a tour, and mark the record as worse than any."""
    return Record(np.zeros(size, np.int64), np.zeros(1, np.int64), np.array([-np.inf, 0.0]))


@borrowing_kernel
def anneal(
    field: Field,
    tour: Tour,
    pool: Pool,
    dice: Dice,
    current: Record,
    best: Record,
    climate: Climate,
    steps: int,
) -> None:
    """Take `steps` steps from `tour`, which `current` holds a copy of."""
    for _ in range(steps):
        _kick(field, tour, pool, dice)
        _repair(field, tour, pool, dice)
        reward, length = 0.0, measure(field, tour)
        for place in range(tour.size[0]):
            reward += field.reward[tour.route[place]]
        gain = reward - current.figures[REWARD]
        gain -= climate.price * (length - current.figures[LENGTH])
        fits = length <= field.budget
        if fits and (reward, -length) > (best.figures[REWARD], -best.figures[LENGTH]):
            _note(best, tour, reward, length)
        if fits and gain >= climate.temperature * math.log(1 - uniform(dice)):
            _note(current, tour, reward, length)
        else:
            load(tour, current.route, current.size[0])


@borrowing_kernel
def _note(record: Record, tour: Tour, reward: float, length: float) -> None:
    for place in range(tour.size[0]):
        record.route[place] = tour.route[place]
    record.size[0] = tour.size[0]
    record.figures[REWARD], record.figures[LENGTH] = reward, length


@borrowing_kernel
def _kick(field: Field, tour: Tour, pool: Pool, dice: Dice) -> None:
    """Force sites in, cut some out and fill up with others, or reorder the tour."""
    inner = tour.size[0] - 2
    most = inner / 2 + 3 if uniform(dice) < _LARGE_KICK_CHANCE else _SMALL_KICK
    count, kind = draw_size(dice, most), uniform(dice)
    if kind < _ADD_PATCH or not inner:
        add_patch(field, tour, dice, count)
        return
    if kind < _CUT_STRETCH:
        cut_stretch(tour, dice, count, uniform(dice) < 0.5)
    elif kind < _CUT_PATCH:
        cut_patch(field, tour, dice, 2 * count)
    else:
        swap_stretches(tour, dice)
        return
    fill(field, tour, pool, dice, _MOST_NOISE * uniform(dice))


@borrowing_kernel
def _repair(field: Field, tour: Tour, pool: Pool, dice: Dice) -> None:
    """Shorten the tour, drop sites until it fits, and insert others until it is full."""
    shorten(field, tour)
    excess = measure(field, tour) - field.budget
    if excess > 0 and uniform(dice) < _DROP_STRETCH_CHANCE:
        excess -= drop_stretch(field, tour, excess * uniform(dice), excess)
    while excess > 0:
        saving = drop_stretch(field, tour, field.tolerance, excess)
        if not saving:
            break
        excess -= saving
    tour.pinned[:] = False
    shorten(field, tour)
    while fill(field, tour, pool, dice, _MOST_NOISE * uniform(dice)):
        shorten(field, tour)

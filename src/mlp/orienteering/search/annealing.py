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
P = np.array([0.4, 0.25, 0.2, 0.1, 12, 0.3, 1.0, 0.5, 0.5, 0.05, 16, 0.5])


class Record(NamedTuple):
    """A copy of a tour that fits."""

    route: Ints
    size: Ints
    figures: Floats  # Its REWARD and LENGTH.


class Climate(NamedTuple):
    """A step is judged by reward − `price` × length, and may lose about `temperature` of that."""

    temperature: float
    price: float
    P: Floats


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
        _kick(field, tour, pool, dice, climate.P)
        _repair(field, tour, pool, dice, climate.P)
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
def _kick(field: Field, tour: Tour, pool: Pool, dice: Dice, P: Floats) -> None:
    inner = tour.size[0] - 2
    most = inner / 2 + 3 if uniform(dice) < P[3] else P[4]
    count, kind = draw_size(dice, most), uniform(dice)
    if kind < P[0] or not inner:
        add_patch(field, tour, dice, count)
        return
    kind -= P[0]
    if kind < P[1]:
        cut_stretch(tour, dice, count, uniform(dice) < 0.5)
    elif kind < P[1] + P[2]:
        cut_patch(field, tour, dice, 2 * count)
    else:
        swap_stretches(tour, dice)
        return
    fill(field, tour, pool, dice, P[6] * uniform(dice))


@borrowing_kernel
def _repair(field: Field, tour: Tour, pool: Pool, dice: Dice, P: Floats) -> None:
    """Shorten the tour, drop sites until it fits, and insert others until it is full."""
    shorten(field, tour)
    excess = measure(field, tour) - field.budget
    if excess > 0 and uniform(dice) < P[5]:
        excess -= drop_stretch(field, tour, excess * uniform(dice), excess)
    while excess > 0:
        saving = drop_stretch(field, tour, field.tolerance, excess)
        if not saving:
            break
        excess -= saving
    tour.pinned[:] = False
    shorten(field, tour)
    while fill(field, tour, pool, dice, P[6] * uniform(dice)):
        shorten(field, tour)

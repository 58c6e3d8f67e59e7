"""Branching on whether a stop is served early or late."""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Ints
from mlp.bounds.lagrangian.graph import Graph
from mlp.bounds.lagrangian.labelling import FIXED, Bytes
from mlp.bounds.lagrangian.relaxation import Path, Relaxation
from mlp.core.tasks import Steps

_SAMPLED_NODES = 100_000
_FIX_WORK = 2e-9


class Interval(NamedTuple):
    """The levels that may be left waiting once a stop is served."""

    stop: int
    lowest: int
    highest: int


def choose_intervals(relaxation: Relaxation, paths: list[Path], graph: Graph) -> list[Interval]:
    """Divide the levels of the stop on which `paths` disagree most, else the nodes of `graph`.

    Return [] if each stop has only one level.
    """
    step = relaxation.costs.step
    stops = np.concatenate([vertices[1:-1] for vertices, _ in paths] or [step[:0]])
    levels = [level - np.cumsum(step[vertices[1:-1]]) for vertices, level in paths]
    if intervals := _divide_widest(relaxation, stops, np.concatenate(levels or [step[:0]])):
        return intervals
    nodes = np.arange(0, len(graph.vertex), 1 + len(graph.vertex) // _SAMPLED_NODES)
    nodes = nodes[graph.vertex[nodes] < relaxation.stop_count]
    stops, node_levels = graph.vertex[nodes].astype(int), graph.level[nodes].astype(int)
    return _divide_widest(relaxation, stops, node_levels)


def _divide_widest(relaxation: Relaxation, stops: Ints, levels: Ints) -> list[Interval]:
    """Given visits to stops at levels, divide at its mean level the stop that strays most."""
    count = relaxation.stop_count
    mean = np.bincount(stops, levels, count) / np.maximum(np.bincount(stops, minlength=count), 1)
    spread = np.bincount(stops, np.abs(levels - mean[stops]), count)
    stop = int(np.argmax(spread))
    if spread[stop] == 0:
        return []
    middle = int(mean[stop])
    return [Interval(stop, 0, middle), Interval(stop, middle + 1, relaxation.max_level)]


def fix_outside(graph: Graph, interval: Interval, bucket: Bytes) -> Steps[None]:
    """Fix the arcs that leave the interval's stop at other levels."""
    for begin, end, effort in graph.slices():
        level = graph.level[begin:end]
        outside = (level < interval.lowest) | (level > interval.highest)
        outside &= graph.vertex[begin:end] == interval.stop
        first = graph.first[begin : end + 1]
        bucket[first[0] : first[-1]][np.repeat(outside, np.diff(first))] = FIXED
        yield _FIX_WORK * effort

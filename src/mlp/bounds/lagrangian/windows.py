"""Branching on whether a stop is served early or late."""

from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Ints
from mlp.bounds.lagrangian.graph import Graph, node_ranges
from mlp.bounds.lagrangian.relaxation import Path, Relaxation
from mlp.bounds.lagrangian.sweeps import DEAD, Bytes
from mlp.core.tasks import Steps

_SAMPLED_NODES = 100_000
_CLOSE_WORK = 2e-9


class Window(NamedTuple):
    """The levels that may be left waiting once a stop is served."""

    stop: int
    lowest: int
    highest: int


def choose_windows(relaxation: Relaxation, paths: list[Path], graph: Graph) -> list[Window]:
    """Divide the levels of the stop on which `paths` disagree most, else the nodes of `graph`.

    Return [] if each stop has only one level.
    """
    step = relaxation.costs.step
    stops = np.concatenate([places[1:-1] for places, _ in paths] or [step[:0]])
    levels = [level - np.cumsum(step[places[1:-1]]) for places, level in paths]
    if windows := _divide_widest(relaxation, stops, np.concatenate(levels or [step[:0]])):
        return windows
    nodes = np.arange(0, len(graph.place), 1 + len(graph.place) // _SAMPLED_NODES)
    nodes = nodes[graph.place[nodes] < relaxation.stop_count]
    return _divide_widest(
        relaxation, graph.place[nodes].astype(int), graph.level[nodes].astype(int)
    )


def _divide_widest(relaxation: Relaxation, stops: Ints, levels: Ints) -> list[Window]:
    """Given visits to stops at levels, divide at its mean level the stop that strays most."""
    count = relaxation.stop_count
    mean = np.bincount(stops, levels, count) / np.maximum(np.bincount(stops, minlength=count), 1)
    spread = np.bincount(stops, np.abs(levels - mean[stops]), count)
    stop = int(np.argmax(spread))
    if spread[stop] == 0:
        return []
    middle = int(mean[stop])
    return [Window(stop, 0, middle), Window(stop, middle + 1, relaxation.top_level)]


def close_outside(graph: Graph, window: Window, grade: Bytes) -> Steps[None]:
    """Eliminate the arcs that leave the window's stop at other levels."""
    for begin, end, effort in node_ranges(graph):
        level = graph.level[begin:end]
        outside = (level < window.lowest) | (level > window.highest)
        outside &= graph.place[begin:end] == window.stop
        first = graph.first[begin : end + 1]
        grade[first[0] : first[-1]][np.repeat(outside, np.diff(first))] = DEAD
        yield _CLOSE_WORK * effort

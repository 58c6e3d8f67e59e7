"""Successive refinement of a stored graph, as in Ibaraki and Nakamura's sublimation method.

Each round ascends, fixes arcs, and splits nodes so as to forbid the cycles that the cheapest
paths use. The bound rises and the graph first grows, then shrinks; an empty graph is the proof.
When rounds stop paying, the routes that are left are enumerated, or divided into two branches.
"""

import math
from dataclasses import dataclass
from functools import partial

from mlp.bounds.lagrangian.enumeration import enumerate_routes
from mlp.bounds.lagrangian.finish import finish_in_stages
from mlp.bounds.lagrangian.graph import ROOMY_ARCS, ROOMY_NODES, Graph
from mlp.bounds.lagrangian.intervals import Interval, choose_intervals, fix_outside
from mlp.bounds.lagrangian.labelling import LabelledGraph
from mlp.bounds.lagrangian.ledger import Ledger
from mlp.bounds.lagrangian.memory import Cycle, Memory, frequent_cycles
from mlp.bounds.lagrangian.merging import merge
from mlp.bounds.lagrangian.relaxation import Evaluation, Path
from mlp.bounds.lagrangian.restricted import ascend
from mlp.bounds.lagrangian.splitting import split
from mlp.core.tasks import Steps

_CYCLES_PER_STOP = 1.5  # Forbidden in one round.
_FEWER_CYCLES = 4  # If the graph would get too large, this many times fewer are tried.
_STALLED = 0.08  # A round pays if it closes this share of the gap.
_PATH_WORK = 0.3e-6  # For each vertex on the paths searched for cycles.


@dataclass(frozen=True)
class Branch:
    """Some of the routes: those in a graph, and within a interval if it has one."""

    bound: float
    graph: Graph
    dual: Evaluation  # Its multipliers are the ones to begin with.
    memory: Memory
    interval: Interval | None = None
    paths: list[Path] | None = None  # Those of the ascent, if `dual` needs no more of it.


class Refinement:
    """The work on one branch: a graph of its routes below the cutoff, and the best multipliers."""

    def __init__(self, ledger: Ledger, branch: Branch, *, prove: bool) -> None:
        """Without `prove`, a large graph is cut down by a lower ceiling, and not by branching."""
        self._ledger, self._relaxation, self._prove = ledger, ledger.relaxation, prove
        self._labelled, self._top = LabelledGraph(ledger.relaxation, branch.graph), branch.dual
        self._memory, self._interval, self._paths = branch.memory, branch.interval, branch.paths

    def run(self) -> Steps[list[Branch]]:
        """Refine while that pays; return the branches that are left to search."""
        ledger, relaxation = self._ledger, self._relaxation
        if self._interval is not None:
            yield from fix_outside(self._labelled.graph, self._interval, self._labelled.bucket)
            yield from self._compact()
        # With several vehicles or rounded weights, a gap is left even when no cycle is.
        must_enumerate = not (relaxation.one_vehicle and relaxation.exact_grid)
        earlier = -math.inf
        while (paths := (yield from self._ascend())) is not None:
            cycles = frequent_cycles(paths)
            yield _PATH_WORK * sum(len(path.vertices) for path in paths)
            stalled = self._top.value - earlier < _STALLED * ledger.gap(self._top)
            if not cycles or (stalled and must_enumerate):
                yield from finish_in_stages(
                    ledger, partial(enumerate_routes, self._labelled), self._top
                )
            earlier = self._top.value
            if stalled or not cycles or not (yield from self._forbid(cycles)):
                return (yield from self._divide(paths))
        return []

    def _ascend(self) -> Steps[list[Path] | None]:
        """Improve the multipliers and fix arcs; return the last paths, or None if done."""
        paths, self._paths = self._paths, None
        if paths is None and (yield from self._fix_arcs()):
            self._top, paths = yield from ascend(self._ledger, self._labelled, self._top)
        return paths if (yield from self._fix_arcs()) else None

    def _fix_arcs(self) -> Steps[bool]:
        """Bring the labels and fixed arcs up to date; tell whether a gap is left."""
        ledger = self._ledger
        if not ledger.finished:
            self._top = yield from self._labelled.evaluate(self._top.multipliers)
            ledger.record(self._top)
        if not ledger.finished:
            yield from self._labelled.fix_arcs(self._top, ledger.gap(self._top))
        return not ledger.finished

    def _forbid(self, cycles: list[Cycle]) -> Steps[bool]:
        """Replace the graph by one without the first of `cycles`; tell whether there was room."""
        ledger = self._ledger
        if not (yield from self._make_room()):
            return False
        count = min(len(cycles), math.ceil(_CYCLES_PER_STOP * self._relaxation.stop_count))
        while count and not ledger.finished:
            memory, masks = self._memory.extended(cycles[:count])
            graph = yield from split(self._labelled, masks, ledger.gap(self._top))
            if graph is not None:
                self._memory, self._labelled = memory, LabelledGraph(self._relaxation, graph)
                if (yield from self._fix_arcs()):
                    yield from self._compact()
                return True
            count //= _FEWER_CYCLES
        return False

    def _make_room(self) -> Steps[bool]:
        """Tell whether the graph can grow, after lowering the ceiling if that is allowed."""
        ledger, labelled = self._ledger, self._labelled
        arcs_per_node = len(labelled.graph.successor) / len(labelled.graph.vertex)
        room = int(min(ROOMY_ARCS, ROOMY_NODES * arcs_per_node))
        if labelled.free_arcs <= room:
            return True
        if self._prove:
            return False
        ledger.limit_gap(self._top, labelled.share_for(room) * ledger.gap(self._top))
        return (yield from self._fix_arcs())

    def _compact(self) -> Steps[None]:
        graph = yield from merge(self._labelled.graph, self._labelled.bucket)
        self._labelled = LabelledGraph(self._relaxation, graph)

    def _divide(self, paths: list[Path]) -> Steps[list[Branch]]:
        if self._ledger.finished:
            return []
        graph = yield from merge(self._labelled.graph, self._labelled.bucket)
        intervals = choose_intervals(self._relaxation, paths, graph)
        bound = self._ledger.proved
        return [Branch(bound, graph, self._top, self._memory, interval) for interval in intervals]

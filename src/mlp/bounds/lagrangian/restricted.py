"""Ascent on a stored graph. On a large one, most steps see a restricted graph of good arcs."""

from mlp.bounds.lagrangian.ascent import Ascent, ProximalTerm
from mlp.bounds.lagrangian.labelling import LabelledGraph
from mlp.bounds.lagrangian.ledger import Ledger
from mlp.bounds.lagrangian.relaxation import Evaluation, Path
from mlp.core.tasks import Steps

_ARCS_PER_STOP = 60  # Added to the restricted graph by each pass over the whole graph,
_ARC_SHARE = 0.002  # or this share of its arcs, if that is more.
_LARGE = 4  # Restricting pays if the graph is this many times larger.
_STEPS_PER_PASS = 130
_MAX_PASSES = 20
_CONFIRMED = 0.6  # The proximal term weakens if the whole graph confirms this share of a gain.
_PARAMETER_GROWTH = 4.0
# As shares of the gap:
_FIRST_STEP_SIZE = 0.02
_FIRST_PARAMETER = 0.1
_TOLERANCE = 0.1  # What two blocks must gain for the ascent to go on.


def ascend(
    ledger: Ledger, labelled: LabelledGraph, dual: Evaluation
) -> Steps[tuple[Evaluation, list[Path]]]:
    """Improve on `dual`, at which arcs were just fixed. Return the last paths met as well."""
    ascent = Ascent(ledger, dual.multipliers, _FIRST_STEP_SIZE * ledger.gap(dual))
    batch = int(max(_ARCS_PER_STOP * ledger.relaxation.stop_count, _ARC_SHARE * labelled.free_arcs))
    if labelled.free_arcs < _LARGE * batch:
        dual = yield from ascent.maximise(labelled.evaluate, _TOLERANCE)
    else:
        dual = yield from _maximise_on_restricted(ascent, labelled, dual, batch)
    return dual, ascent.recent_paths


def _maximise_on_restricted(
    ascent: Ascent, labelled: LabelledGraph, dual: Evaluation, batch: int
) -> Steps[Evaluation]:
    """Alternate steps on the restricted graph with a pass that checks and enlarges it."""
    ledger = ascent.ledger
    parameter, promises = _FIRST_PARAMETER * ledger.gap(dual), []
    for _ in range(_MAX_PASSES):
        graph = yield from labelled.enlarge_restricted(batch)
        restricted = LabelledGraph(labelled.relaxation, graph)
        proximal = ProximalTerm(dual.multipliers, parameter)
        predicted = yield from ascent.iterate(restricted.evaluate, _STEPS_PER_PASS, proximal)
        found = yield from labelled.evaluate(predicted.multipliers)
        ledger.record(found)
        promised, gained = predicted.value - dual.value, found.value - dual.value
        dual = found if gained > 0 else dual
        promises.append(max(promised, 0.0))
        settled = len(promises) > 2 and sum(promises[-2:]) <= _TOLERANCE * ledger.gap(dual)
        if settled or ascent.stuck or ledger.finished:
            break
        yield from labelled.fix_arcs(found, ledger.gap(found))
        if gained >= promised - (1 - _CONFIRMED) * abs(promised):
            parameter *= _PARAMETER_GROWTH
        elif gained <= 0:
            parameter /= 2
    return dual

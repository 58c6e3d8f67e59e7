"""Ascent on a stored graph. On a large one, most steps look only at a core of promising arcs."""

from mlp.bounds.lagrangian.ascent import Ascent, Leash
from mlp.bounds.lagrangian.ledger import Ledger
from mlp.bounds.lagrangian.relaxation import Evaluation, Path
from mlp.bounds.lagrangian.sweeps import Sweeps
from mlp.core.tasks import Steps

_ARCS_PER_STOP = 60  # Added to the core by each pass over the whole graph,
_ARC_SHARE = 0.002  # or this share of its arcs, if that is more.
_LARGE = 4  # A core pays if the graph is this many times larger.
_STEPS_PER_PASS = 130
_MAX_PASSES = 20
_CONFIRMED = 0.6  # The reach grows if the whole graph confirms this share of the core's gain.
_REACH_GROWTH = 4.0
# As shares of the gap:
_FIRST_STRIDE = 0.02
_FIRST_REACH = 0.1
_TOLERANCE = 0.1  # What two spells must gain for the ascent to go on.


def ascend(ledger: Ledger, sweeps: Sweeps, top: Evaluation) -> Steps[tuple[Evaluation, list[Path]]]:
    """Improve on `top`, which `sweeps` has just graded. Return the last paths met as well."""
    ascent = Ascent(ledger, top.multipliers, _FIRST_STRIDE * ledger.allowance(top))
    batch = int(max(_ARCS_PER_STOP * ledger.relaxation.stop_count, _ARC_SHARE * sweeps.live_arcs))
    if sweeps.live_arcs < _LARGE * batch:
        top = yield from ascent.climb(sweeps.evaluate, _TOLERANCE)
    else:
        top = yield from _climb_on_core(ascent, sweeps, top, batch)
    return top, ascent.recent_paths


def _climb_on_core(
    ascent: Ascent, sweeps: Sweeps, top: Evaluation, batch: int
) -> Steps[Evaluation]:
    """Alternate a spell on the core with a pass that checks the result and enlarges the core."""
    ledger = ascent.ledger
    reach, promises = _FIRST_REACH * ledger.allowance(top), []
    for _ in range(_MAX_PASSES):
        core = Sweeps(sweeps.relaxation, (yield from sweeps.pin_best(batch)))
        leash = Leash(top.multipliers, reach)
        hoped = yield from ascent.spell(core.evaluate, _STEPS_PER_PASS, leash)
        found = yield from sweeps.evaluate(hoped.multipliers)
        ledger.record(found)
        promised, gained = hoped.value - top.value, found.value - top.value
        top = found if gained > 0 else top
        promises.append(max(promised, 0.0))
        settled = len(promises) > 2 and sum(promises[-2:]) <= _TOLERANCE * ledger.allowance(top)
        if settled or ascent.stuck or ledger.finished:
            break
        yield from sweeps.eliminate(found, ledger.allowance(found))
        if gained >= promised - (1 - _CONFIRMED) * abs(promised):
            reach *= _REACH_GROWTH
        elif gained <= 0:
            reach /= 2
    return top

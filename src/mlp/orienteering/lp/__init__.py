"""Orienteering by linear programming, with the LP's value as the upper bound.

See Friggstad and Swamy, "Compact, Provably-Good LPs for Orienteering and Regret-Bounded Vehicle
Routing". On a symmetric metric the rounding keeps a third of the value with a free end. With a
fixed one it keeps a quarter, by Appendix C of Dezfuli, Friggstad, Post and Swamy.
"""

from mlp.core.driver import Clock
from mlp.errors import NotApplicableError
from mlp.orienteering.lp.pivots import MAX_SITES_FIXED_END, MAX_SITES_FREE_END, Pivots
from mlp.orienteering.methods import drive
from mlp.orienteering.model import Incumbent, Outcome, Question


def solve_lp(question: Question, clock: Clock) -> Outcome:
    """Solve and round the LP of each pivot that could hold the greatest value."""
    _check_size(question)
    search, best = Pivots(question), Incumbent(question)
    stop_reason = drive(search.run(best, clock), clock)
    if stop_reason != "finished":
        best.offer(search.fallback.route)
    best.certify(search.upper_bound)
    return best.outcome(3 if question.end is None else 4, stop_reason=stop_reason)


def _check_size(question: Question) -> None:
    most = MAX_SITES_FREE_END if question.end is None else MAX_SITES_FIXED_END
    if question.size > most:
        raise NotApplicableError(
            f'method "lp" takes at most {most} sites in reach with a'
            f" {'free' if question.end is None else 'fixed'} end, not {question.size:,};"
            ' use "iterpca" or "auto"'
        )

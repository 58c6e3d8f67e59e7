"""The methods, each from a question to an outcome, and how they share the time."""

import math
from collections.abc import Iterable, Iterator
from itertools import islice

from mlp.core.driver import Clock
from mlp.errors import NotApplicableError
from mlp.orienteering.guesses import Guesses, paper_ratio
from mlp.orienteering.model import Incumbent, Outcome, Question
from mlp.orienteering.posing import MAX_SITES, Posed
from mlp.orienteering.primal_dual import threshold
from mlp.orienteering.primal_dual.tours import solve_primal_dual
from mlp.orienteering.programs import ProgramSearch, exact_program
from mlp.orienteering.search.tournament import Tournament
from mlp.orienteering.subsets import solve_subsets, stop_count
from mlp.orienteering.trees import best_stretch

METHODS = ("auto", "iterpca", "primal-dual", "strolls", "lp", "exact")
MAX_ITERPCA_SITES = 1_200  # Its time is cubic; with a time limit it takes any number.

_AUTO_EXACT_STOPS = 15
_AUTO_TABLE_SITES = 2_000  # Beyond this, a narrow graph gets no table ...
_SMALL_GAP = 0.01  # ... if the exact program alone comes this close to its bound.
_TABLE_WORK_PER_PAIR = 5e-7  # To build a table and make some use of it.
_AUTO_GUESSED_SITES = 1_000  # Beyond this, and with no time limit, only some guesses are bounded.
_AUTO_GUESS_STEPS = 150
_SEARCH_WORK_PER_SITE = 4e-3  # Without a time limit.
_LEAST_SEARCH_WORK, _MOST_SEARCH_WORK = 1e-3, 8.0
_FIRST_SEARCH_WORK_PER_SITE = 5e-5
# Under a time limit, the most that each part may take of what is left when it begins.
_FIRST_SEARCH_SHARE, _PROGRAM_SHARE, _PRIMAL_DUAL_SHARE, _GUESSES_SHARE = 0.1, 0.3, 0.15, 0.3


def drive(steps: Iterable[None], clock: Clock) -> str:
    """Take steps until they end, time is up or Ctrl-C is pressed; return the stop reason."""
    try:
        for _ in steps:
            if clock.remaining <= 0:
                return "time_limit"
    except KeyboardInterrupt:
        return "interrupted"
    return "time_limit" if clock.remaining <= 0 else "finished"


def run_method(method: str, posed: Posed, clock: Clock, seed: int) -> tuple[Posed, Outcome]:
    """Answer a question; also return it with the numbering of sites that the route uses."""
    if method == "auto" and (outcome := _without_table(posed, clock)) is not None:
        return posed, outcome
    _check_variant(method, posed)
    posed = posed.narrowed()
    question = posed.question
    if method == "lp":
        from mlp.orienteering.lp import solve_lp

        return posed, solve_lp(question, clock)
    if method == "strolls":
        from mlp.orienteering.strolls import solve_strolls

        return posed, solve_strolls(question, clock)

    incumbent = Incumbent(question)
    ratio: float
    if method == "auto":
        reason = drive(_until_solved(_auto(posed, incumbent, clock, seed), incumbent), clock)
        return posed, incumbent.outcome(_auto_ratio(incumbent), stop_reason=reason)
    if method == "exact":
        steps, ratio = solve_subsets(incumbent), 1
    elif method == "iterpca":
        _check_iterpca_size(question, clock)
        steps, ratio = _guess_steps(incumbent, thorough=True), paper_ratio(question.end)
    else:
        steps, ratio = solve_primal_dual(incumbent, seed), threshold.RATIO
    return posed, incumbent.outcome(ratio, stop_reason=drive(steps, clock))


def _check_variant(method: str, posed: Posed) -> None:
    """Refuse, before any table is built, what the papers' methods cannot take."""
    complaint = None
    if method in ("iterpca", "primal-dual") and not posed.network.symmetric:
        complaint = 'needs distances that are the same both ways; use "auto"'
        complaint += ' or "strolls"' if posed.rooted and posed.max_regret is None else ""
    elif method in ("iterpca", "lp", "strolls") and not posed.rooted:
        complaint = 'needs a root; for rooted=False use "auto" or "primal-dual"'
    elif method == "primal-dual" and (posed.end or posed.max_regret is not None):
        variant = "end at a given node" if posed.end else "limit regret"
        complaint = f'cannot {variant}; use "auto" or "iterpca"'
    if complaint is not None:
        raise NotApplicableError(f'method "{method}" {complaint}')


def _check_iterpca_size(question: Question, clock: Clock) -> None:
    if clock.limit is None and question.size > MAX_ITERPCA_SITES:
        raise NotApplicableError(
            f'method "iterpca" takes up to {MAX_ITERPCA_SITES:,} stops in reach, not'
            f' {question.size:,}; give a time_limit, or use "auto"'
        )


def _without_table(posed: Posed, clock: Clock) -> Outcome | None:
    """Answer by the exact program alone, if a table is too dear or could add little."""
    size = len(posed.sites.node)
    too_dear = size > MAX_SITES or _TABLE_WORK_PER_PAIR * size**2 > clock.remaining
    if not too_dear and size <= _AUTO_TABLE_SITES:
        return None
    if (program := exact_program(posed, clock.remaining * (1 - _PROGRAM_SHARE))) is None:
        return None
    search = ProgramSearch(posed, program)
    steps = search.run()
    reason = drive(_within(steps, clock, 1 - _PROGRAM_SHARE), clock)
    steps.close()  # Its last answers then join the hull.
    route, bound = search.best_route(), search.upper_bound
    if too_dear or reason != "finished" or posed.reward(route) >= (1 - _SMALL_GAP) * bound:
        return Outcome(route, bound, paper_ratio(posed.end), stop_reason=reason)
    return None


def _auto(posed: Posed, incumbent: Incumbent, clock: Clock, seed: int) -> Iterator[None]:
    """Find a route at once, then the guaranteed routes and the bounds, then search."""
    question = incumbent.question
    if stop_count(question) <= _AUTO_EXACT_STOPS:
        yield from solve_subsets(incumbent)
        return
    tournament, timed = Tournament(incumbent, seed), None if clock.limit is None else clock
    work = min(_FIRST_SEARCH_WORK_PER_SITE * question.size, clock.remaining * _FIRST_SEARCH_SHARE)
    yield from tournament.run(max(work, _LEAST_SEARCH_WORK))

    yield from _within(_program_steps(posed, incumbent, clock), clock, _PROGRAM_SHARE)
    if question.rooted:
        coarse = solve_primal_dual(incumbent, seed, threshold.COARSE)
        yield from _within(coarse, clock, _PRIMAL_DUAL_SHARE)
        guesses = _guess_steps(incumbent, thorough=False)
        if timed is None and question.size > _AUTO_GUESSED_SITES:
            guesses = islice(guesses, _AUTO_GUESS_STEPS)
        yield from _within(guesses, clock, _GUESSES_SHARE)
        if question.directed:
            from mlp.orienteering.lp.pivots import tighten

            yield from _within(tighten(incumbent, clock), clock, _GUESSES_SHARE)
    else:
        yield from _within(solve_primal_dual(incumbent, seed), clock, _GUESSES_SHARE)

    work = min(_SEARCH_WORK_PER_SITE * question.size, _MOST_SEARCH_WORK)
    yield from tournament.run(work if timed is None else clock.remaining, timed)


def _guess_steps(incumbent: Incumbent, *, thorough: bool) -> Iterator[None]:
    """Prepare the guesses only at the first step, where Ctrl-C is caught."""
    yield from Guesses(incumbent).run(thorough=thorough)


def _program_steps(posed: Posed, incumbent: Incumbent, clock: Clock) -> Iterator[None]:
    program = exact_program(posed, min(clock.remaining * _PROGRAM_SHARE, _MOST_SEARCH_WORK))
    if program is None:
        return
    search = ProgramSearch(posed, program)
    for _ in search.run():
        incumbent.certify(search.upper_bound)
        yield
    incumbent.certify(search.upper_bound)
    for order in search.orders():
        incumbent.offer(best_stretch(incumbent.question, order))


def _within(steps: Iterator[None], clock: Clock, share: float) -> Iterator[None]:
    """Take steps until `share` of the time that is left has gone."""
    leave = -math.inf if clock.limit is None else clock.remaining * (1 - share)
    for _ in steps:
        yield
        if clock.remaining <= leave:
            return


def _until_solved(steps: Iterator[None], incumbent: Incumbent) -> Iterator[None]:
    for _ in steps:
        if incumbent.solved:
            return
        yield


def _auto_ratio(incumbent: Incumbent) -> float | None:
    """Return the best of the starts' ratios that the bound certifies."""
    question, reward, bound = incumbent.question, incumbent.reward, incumbent.upper_bound
    if incumbent.solved:
        return 1
    if question.directed:  # No constant is known, so report what the bound shows.
        return math.nextafter(bound / reward, math.inf) if reward else None
    if not question.rooted or (question.end == 0 and bound <= threshold.RATIO * reward):
        return threshold.RATIO
    return paper_ratio(question.end)

"""The algorithms for damaged networks."""

import math
from functools import partial

from mlp.core.features import DAMAGE, SHIFT_END, TW_EARLY
from mlp.core.problem import Problem
from mlp.core.tasks import Best, Task, in_slices, limited
from mlp.methods.catalogue.bounds import plan_time_indexed
from mlp.methods.catalogue.entries import ANY_FLEET, ONE_VEHICLE, ONLY_ADD_COST, at_once, declare
from mlp.methods.catalogue.routes import seed_of
from mlp.methods.lanes import progress_of
from mlp.methods.selection import NO_PLAN, Job, Plan, Role

ANY_CREWS = ANY_FLEET | {DAMAGE}
ONE_CREW = ONE_VEHICLE | {DAMAGE}

_QUICKLY_PROVED_SPOTS = 10  # With several crews, or with limits.
_SPOTS_WITHOUT_HELP = 6  # Branching needs no good plan to begin with.
_SPOTS_WITHOUT_BEAM = 16  # The subset program is quicker.
_TRIAL_WIDTH = 256  # Of the beam, before the subset program takes over.
_MOST_BEAM_PROOF_SPOTS = 60
_FIRST_RESULT_WORK = 0.02
_MOST_PROGRAM_WORK = 20.0  # Only "exact" branches for longer.
_BRANCHING_GROWTH = 10.0  # Of the work, with each further spot.


_declare = partial(declare, only_for=frozenset({DAMAGE}))


def most_proved_spots(problem: Problem) -> int:
    """Return the number of spots up to which a proof is to be expected, given time."""
    from mlp.restoration.exact.branching import MAX_SPOTS

    return _MOST_BEAM_PROOF_SPOTS if problem.features <= ONE_CREW else MAX_SPOTS


def _has_one_crew(problem: Problem) -> bool:
    return problem.vehicle_count == 1


@_declare(
    "the construction on Sidney's weights",
    Role.FIRST_ROUTES,
    solves=ANY_CREWS | ONLY_ADD_COST,
)
def sidney_construction(problem: Problem, job: Job) -> Plan:
    """Take the first routes of the plain problem with Sidney's weights."""
    from mlp.methods.stand_in import offer_stand_in_routes

    return at_once(partial(offer_stand_in_routes, job))


@_declare(
    "the search on Sidney's weights",
    Role.SEARCH,
    solves=ANY_CREWS | ONLY_ADD_COST,
    needs_routes=True,
)
def sidney_search(problem: Problem, job: Job) -> Plan:
    """Search the plain problem with Sidney's weights, for a share of the job."""
    from mlp.methods.stand_in import stand_in_search

    return Plan(0.0, partial(stand_in_search, job, whole=not _annealing_fits(problem, job)))


@_declare(
    "the restoration search",
    Role.SEARCH,
    solves=ANY_CREWS | ONLY_ADD_COST,
    needs_routes=True,
)
def restoration_search(problem: Problem, job: Job) -> Plan:
    """Anneal on the true cost, for as long as the job allows."""
    from mlp.restoration.search.annealing import annealing_task

    def task(best: Best) -> Task:
        return annealing_task(problem, best, seed_of(job), progress_of(job.run, job.work))

    return Plan(0.0, task) if _annealing_fits(problem, job) else NO_PLAN


def _annealing_fits(problem: Problem, job: Job) -> bool:
    from mlp.restoration.search.annealing import annealing_work

    return annealing_work(problem) < min(job.work, job.run.clock.remaining) / 2


@_declare(
    "the quick bounds on the outage",
    Role.QUICK_BOUND,
    solves=ANY_CREWS | {TW_EARLY, SHIFT_END},
    relaxes=ONLY_ADD_COST,
)
def quick_outage_bounds(problem: Problem, job: Job) -> Plan:
    """Take the best of the five."""
    return at_once(partial(_certify_quickly, problem))


def _certify_quickly(problem: Problem, best: Best) -> None:
    from mlp.restoration.quick_bounds import quick_bounds

    for name, bound in quick_bounds(problem).items():
        best.certify(bound, name)


@_declare("the subset program for one crew", Role.PROGRAM, solves=ONE_CREW, suits=_has_one_crew)
def one_crew_program(problem: Problem, job: Job) -> Plan:
    """Solve up to 20 spots. A narrow beam comes first, since it mostly proves them far sooner."""
    from mlp.exact.subsets import subset_work
    from mlp.restoration.exact.sets import subset_task

    def task(best: Best) -> Task:
        if problem.stop_count > _SPOTS_WITHOUT_BEAM:
            from mlp.restoration.exact.beam import beam_task

            yield from in_slices(beam_task(problem, best, _TRIAL_WIDTH))
        if not best.solved:
            yield from subset_task(problem, best)

    work = subset_work(problem)
    return Plan(min(work, _FIRST_RESULT_WORK / 2), task) if math.isfinite(work) else NO_PLAN


@_declare("the branching program", Role.PROGRAM, solves=ANY_CREWS | ONLY_ADD_COST)
def branching_program(problem: Problem, job: Job) -> Plan:
    """Solve a few spots by branch and bound, after a short search."""
    from mlp.restoration.exact.branching import branching_fits, branching_task

    def task(best: Best) -> Task:
        if problem.stop_count > _SPOTS_WITHOUT_HELP:
            yield from sidney_construction.prepare(problem, job).task(best)
            if best.routes is not None:
                _certify_quickly(problem, best)
                search = restoration_search.prepare(problem, job)
                yield from limited(search.task(best), _FIRST_RESULT_WORK)
        yield from limited(branching_task(problem, best), _MOST_PROGRAM_WORK)

    fits = problem.stop_count <= _QUICKLY_PROVED_SPOTS and branching_fits(problem)
    return Plan(_FIRST_RESULT_WORK, task) if fits else NO_PLAN


@_declare(
    "the restoration beam",
    Role.TIGHT_BOUND,
    solves=ONE_CREW,
    relaxes=ONLY_ADD_COST,
    suits=_has_one_crew,
)
def restoration_beam(problem: Problem, job: Job) -> Plan:
    """Widen a beam that Horn's rule prunes."""
    from mlp.restoration.exact.beam import MAX_SPOTS, beam_task

    if problem.stop_count > MAX_SPOTS:
        return NO_PLAN
    return Plan(0.0, lambda best: in_slices(beam_task(problem, best)))


def _can_branch(problem: Problem) -> bool:
    from mlp.restoration.exact.branching import branching_fits

    return branching_fits(problem)


@_declare("branch and bound", Role.TIGHT_BOUND, solves=ANY_CREWS | ONLY_ADD_COST, suits=_can_branch)
def branch_and_bound(problem: Problem, job: Job) -> Plan:
    """Branch for as long as it takes. It gives no bound before it ends, so it comes last."""
    from mlp.restoration.exact.branching import branching_task

    work = _FIRST_RESULT_WORK * _BRANCHING_GROWTH ** (problem.stop_count - _QUICKLY_PROVED_SPOTS)
    return Plan(work, partial(branching_task, problem))


def _some_spot_is_waited_for(problem: Problem) -> bool:
    """On a mesh, every customer may have two paths that share no spot."""
    return problem.outage is not None and bool(problem.outage.tree.customers[1:].any())


@_declare(
    "the time-indexed bound on the outage",
    Role.PLANNED_BOUND,
    solves=ANY_CREWS,
    relaxes=ONLY_ADD_COST,
    suits=_some_spot_is_waited_for,
    needs_routes=True,
)
def split_weights_bound(problem: Problem, job: Job) -> Plan:
    """Split each customer's weight over the spots above it. Sidney's weights give the scales."""
    from mlp.bounds.time_indexed.task import least_work
    from mlp.restoration.sidney import sidney_problem
    from mlp.restoration.split import SplitWeights

    plain = sidney_problem(problem)
    return plan_time_indexed(plain, job, least_work(plain), SplitWeights(problem))

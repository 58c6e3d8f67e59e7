"""The first steps that "auto", "exact" and "local-search" share."""

from mlp.core.features import LIMITS, refuse_features
from mlp.core.problem import Routes
from mlp.core.tasks import Best
from mlp.methods.catalogue import candidates
from mlp.methods.catalogue.routes import greedy_construction
from mlp.methods.run import Run
from mlp.methods.selection import NO_PLAN, Job, Plan, Role


def refuse_impossible(run: Run) -> None:
    """Raise `InfeasibleError` if a quick argument shows that the limits cannot be kept."""
    if run.problem.features & LIMITS:
        from mlp.bounds.infeasibility import prove_infeasible

        if (proof := prove_infeasible(run.problem)) is not None:
            raise proof


def offer_first_routes(run: Run, initial: Routes | None) -> None:
    """Start from the better of the user's routes, completed, and our own."""
    constructions = list(candidates(Role.FIRST_ROUTES, run))
    if not constructions:
        refuse_features(greedy_construction.lacks(run.problem), "the search", advice="")
    if initial is not None and sum(map(len, initial)) == run.problem.stop_count:
        run.best.offer(initial)
    elif initial is not None:
        _finish(constructions[-1].plan(Job(run, initial=initial)), run.best)
    for construction in constructions:
        _finish(construction.plan(Job(run)), run.best)
        if run.best.routes is not None:
            return


def certify_quickly(run: Run, best: Best) -> None:
    """Find a first bound, in near-linear time."""
    for bound in candidates(Role.QUICK_BOUND, run):
        _finish(bound.plan(Job(run)), best)


def _finish(plan: Plan, best: Best) -> None:
    for _ in plan.task(best):
        pass


def quickest_program(run: Run) -> Plan:
    """Return the dynamic program of least work, which is inf if none applies."""
    plans = [program.plan(Job(run)) for program in candidates(Role.PROGRAM, run)]
    return min(plans, key=lambda plan: plan.work, default=NO_PLAN)


def solve_if_instant(run: Run, most_work: float) -> bool:
    """Run a dynamic program if it takes at most `most_work`; tell whether the run is over."""
    program = quickest_program(run)
    if program.work > most_work:
        return False
    run.drive(program.task(run.best))
    return run.should_stop() and run.best.routes is not None

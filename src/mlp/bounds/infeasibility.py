"""Cheap proofs that no routes serve every stop that must be served.

docs/algorithms/limit-proofs.md has the arguments. Optional stops count only as shortcuts.
"""

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints
from _minlatency.rounding import lowered
from mlp.bounds.conflicts import too_many_rivals
from mlp.bounds.limits import TESTS, Crew, crews, loosened, passed_tests, soonest_finish
from mlp.bounds.quick.neighbours import find_neighbours
from mlp.core.features import CAPACITY, LIMITS, SHIFT_END, TW_LATE
from mlp.core.margins import operation_count
from mlp.core.problem import Problem
from mlp.core.tasks import Complaint, InfeasibleError

_FLOW_UNITS = 2**30  # The total demand, as the flow in 32-bit integers sees it.
_MAX_FLOW_PAIRS = 2_000_000  # Of a stop and a crew.
_MAX_SKILL_GROUPS = 16
_ONLY = "the only suitable vehicles ({vehicles})"


def prove_infeasible(problem: Problem) -> InfeasibleError | None:
    """Return a proof that the limits cannot be kept, if one is found at once."""
    required = problem.stops[np.isinf(problem.penalty[problem.stops])]
    if not len(required) or not problem.features & LIMITS:
        return None
    lone = LoneVisits(problem)
    if len(stranded := required[~lone.possible[required]]):
        return lone.error(stranded)
    able = lone.passed == len(TESTS)
    return (
        _too_much_demand(problem, required, lone.crews, able)
        or _too_much_work(problem, required)
        or too_many_rivals(problem, required, lone.crews, able)
    )


class LoneVisits:
    """Whether each stop could be served if no other mattered, and why not."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self.crews = problem, list(crews(problem))
        self.passed = np.array([passed_tests(problem, crew) for crew in self.crews], np.int8)
        self._furthest = self.passed.max(axis=0)
        self.possible: Bools = self._furthest == len(TESTS)

    def error(self, stranded: Ints) -> InfeasibleError:
        """Name the first of some stops that cannot be served, with its numbers."""
        site = int(stranded[0])
        complaint = self.complaint(site, more=len(stranded) - 1)
        constraint = TESTS[self._furthest[site]]
        return InfeasibleError(stranded[:1], complaint, constraint=constraint, proved=True)

    def complaint(self, site: int, more: int = 0) -> Complaint:
        """Say what stops the vehicles that pass most tests at a site."""
        problem, failed = self._problem, self._furthest[site]
        nearest = [self.crews[crew] for crew in np.flatnonzero(self.passed[:, site] == failed)]
        vehicle = "vehicle" if len(nearest) == len(self.crews) else "suitable vehicle"
        times: dict[str, float] = {}
        amounts: dict[str, float] = {}
        match TESTS[failed]:
            case "skills":
                words = "needs skills that no one vehicle has"
            case "reachability":
                words = f"lies on no way that a {vehicle} can take"
            case "capacity":
                words = f"has a demand of {{demand}}, but no {vehicle} carries more than {{most}}"
                most = max(crew.capacity for crew in nearest)
                amounts = {"demand": problem.demand[site], "most": most}
            case "tw_late":
                words = f"opens until {{closes}}, but no {vehicle} arrives before {{arrives}}"
                arrives = min(crew.arrival[site] for crew in nearest)
                times = {"closes": problem.tw_late[site], "arrives": arrives}
            case _:
                words = "fits into no shift: at best it keeps a vehicle out until {finish}"
                words += ", whose shift ends at {ends}"
                options = [
                    (soonest_finish(problem, crew)[site], crew.shift_end) for crew in nearest
                ]
                finish, ends = min(options, key=lambda option: option[0] - option[1])
                times = {"finish": finish, "ends": ends}
        if more:
            words += f" ({more:,} more cannot be served either)"
        return Complaint(words, times, amounts)


def _too_much_demand(
    problem: Problem, required: Ints, all_crews: list[Crew], able: Bools
) -> InfeasibleError | None:
    """Find stops that need more than all the vehicles able to serve any of them can carry."""
    loaded = required[problem.demand[required] > 0]
    if CAPACITY not in problem.features or not len(loaded):
        return None
    room = np.array([problem.capacity[crew.vehicles].sum() for crew in all_crews], float)
    for stops in (loaded, loaded[_worst_cut(problem.demand[loaded], room, able[:, loaded])]):
        used = np.flatnonzero(able[:, stops].any(axis=1))
        demand, most = float(problem.demand[stops].sum()), room[used].sum(keepdims=True)
        if demand > loosened(problem, most)[0] * (1 + _sum_error(problem)):
            vehicles = np.sort(np.concatenate([all_crews[crew].vehicles for crew in used]))
            who = "the vehicles" if len(vehicles) == problem.vehicle_count else _ONLY
            words = f"cannot all be served: the demand is {{demand}}, but {who} can carry {{most}}"
            amounts = {"demand": demand, "most": most[0]}
            complaint = Complaint(words, amounts=amounts, vehicles=vehicles.tolist())
            return InfeasibleError(stops, complaint, constraint="capacity", proved=True)
    return None


def _sum_error(problem: Problem) -> float:
    """Bound the relative error of a sum over the stops or the vehicles."""
    return 1 - lowered(1.0, 2 * (operation_count(problem) + problem.vehicle_count))


def _worst_cut(demand: Floats, room: Floats, able: Bools) -> Bools:
    """Return the stops on the source's side of a least cut, in a flow of demand to the crews.

    The flow is rounded, so this is only a guess, for the caller to check.
    """
    if able.all() or able.size > _MAX_FLOW_PAIRS:
        return np.zeros(len(demand), bool)
    from scipy.sparse import csgraph, csr_array

    patterns, pattern = np.unique(able.T, axis=0, return_inverse=True)
    pattern, count, scale = pattern.ravel(), len(patterns), _FLOW_UNITS / demand.sum()
    source, sink = count + len(room), count + len(room) + 1
    group, crew = np.nonzero(patterns)
    tails = np.concatenate([np.full(count, source), group, count + np.arange(len(room))])
    heads = np.concatenate([np.arange(count), count + crew, np.full(len(room), sink)])
    supply, wide = np.bincount(pattern, demand) * scale, np.full(len(group), 1.5 * _FLOW_UNITS)
    widths = np.concatenate([supply, wide, np.minimum(room, 1.5 * demand.sum()) * scale])
    arcs = widths.astype(np.int32), (tails.astype(np.int32), heads.astype(np.int32))
    graph = csr_array(arcs, shape=(sink + 1, sink + 1))
    residual = (graph - csgraph.maximum_flow(graph, source, sink).flow) > 0
    reached = csgraph.breadth_first_order(residual, source, return_predecessors=False)
    return np.isin(pattern, reached)


def _too_much_work(problem: Problem, required: Ints) -> InfeasibleError | None:
    """Find a time by which more service and travel are due than the vehicles have time for."""
    if not problem.features & {TW_LATE, SHIFT_END}:
        return None
    way_in, skills = find_neighbours(problem).way_in, problem.skills
    groups = [(required, np.arange(problem.vehicle_count))]
    if skills is not None:  # Each set of skills may be the only one that some stops can use.
        suffice = skills.suffice[:, required]
        for held in np.unique(suffice[:, ~suffice.all(axis=0)], axis=1).T[:_MAX_SKILL_GROUPS]:
            groups.append(
                (required[~suffice[~held].any(axis=0)], np.flatnonzero(held[skills.held]))
            )
    for stops, vehicles in groups:
        available, shift_end = problem.available[vehicles], problem.shift_end[vehicles]
        due = np.minimum(problem.tw_late[stops] + problem.service[stops], shift_end.max())
        order = np.argsort(due, kind="stable")[: np.isfinite(due).sum()]
        stops, due = stops[order], due[order]
        work = np.cumsum(problem.service[stops] + way_in[stops])
        spare = _time_until(loosened(problem, due), available, loosened(problem, shift_end))
        excess = work - spare - _sum_error(problem) * (work + len(vehicles) * due)
        if len(stops) and excess.max() > 0:
            last = int(np.flatnonzero(due == due[excess.argmax()])[-1])
            who = "the vehicles" if len(vehicles) == problem.vehicle_count else _ONLY
            words = "cannot all be served by {due}: that takes at least {work} of travel and"
            words += f" service, but {who} have {{spare}} until then"
            had = _time_until(due[last : last + 1], available, shift_end)[0]
            times = {"due": due[last], "work": work[last], "spare": had}
            limit = "shift" if due[last] == shift_end.max() else "tw_late"
            complaint = Complaint(words, times, vehicles=vehicles.tolist())
            return InfeasibleError(
                np.sort(stops[: last + 1]), complaint, constraint=limit, proved=True
            )
    return None


def _time_until(times: Floats, begins: Floats, ends: Floats) -> Floats:
    """Return how much of the shifts, all together, lies before each of some finite times."""

    def since(moments: Floats) -> Floats:
        moments = np.sort(moments)
        passed = np.searchsorted(moments, times)
        total: Floats = passed * times - np.append(0.0, np.cumsum(moments))[passed]
        return total

    return since(begins) - since(np.maximum(begins, ends))

"""A day with replans, driven step by step. Nothing here shares code with the library."""

import math
from dataclasses import dataclass, field, replace
from itertools import combinations, combinations_with_replacement, pairwise, permutations

from tests.brute_force import passes, restored


@dataclass(frozen=True)
class Truck:
    """A vehicle on its way."""

    node: int
    clock: float
    log: tuple = ()  # (stop, departure, end of service)
    length: float = 0
    returns: tuple = ()
    is_out: bool = False  # It has served a stop since it was last at its start or end.
    broken: bool = False


@dataclass
class Day:
    """What has happened by some time, and the ways to go on."""

    case: object
    trucks: list = field(default_factory=list)

    def __post_init__(self):
        self.trucks = self.trucks + [Truck(*one) for one in self.case.fleet[len(self.trucks) :]]

    def serve(self, vehicle, truck, stop):
        case = self.case
        node = case.storm.node[stop] if case.storm else stop
        leg = case.distance[truck.node][node]
        start = max(truck.clock + leg, case.tw_early.get(stop, 0))
        log = (*truck.log, (stop, truck.clock, start + case.service[stop]))
        load = sum(case.demand.get(entry[0], 0) for entry in log)
        broken = (
            truck.broken
            or passes(start, case.tw_late.get(stop, math.inf))
            or passes(load, case.capacity.get(vehicle, math.inf))
            or passes(log[-1][2], case.shift_end.get(vehicle, math.inf))
            or not set(case.skills.get(stop, ())) <= set(case.vehicle_skills.get(vehicle, ()))
        )
        return Truck(node, log[-1][2], log, truck.length + leg, truck.returns, True, broken)

    def go_home(self, vehicle, truck):
        case = self.case
        end = case.ends[vehicle] if case.ends else None
        end = case.fleet[vehicle][0] if end is None and case.closed else end
        if end is None or not truck.is_out:
            return truck
        leg = case.distance[truck.node][end]
        clock = truck.clock + leg
        broken = truck.broken or passes(clock, case.shift_end.get(vehicle, math.inf))
        returns = (*truck.returns, clock)
        return Truck(end, clock, truck.log, truck.length + leg, returns, False, broken)

    def until(self, at, further):
        """Follow each vehicle's further stops for as long as it sets out before `at`."""
        trucks = []
        for vehicle, (truck, stops) in enumerate(zip(self.trucks, further, strict=True)):
            for stop in stops:
                if truck.clock < at:
                    truck = self.serve(vehicle, truck, stop)
            if truck.clock < at:
                truck = self.go_home(vehicle, truck)
            trucks.append(truck if at == math.inf else replace(truck, clock=max(truck.clock, at)))
        return Day(self.case, trucks)

    def further(self, routes):
        """Check that routes begin with what has happened, and return the rest of them."""
        pairs = list(zip(routes, self.trucks, strict=True))
        for route, truck in pairs:
            assert route[1 : len(truck.log) + 1] == [stop for stop, _, _ in truck.log]
        return [route[len(truck.log) + 1 :] for route, truck in pairs]

    @property
    def times(self):
        return {stop: end for truck in self.trucks for stop, _, end in truck.log}

    @property
    def objective(self):
        case, times = self.case, self.times
        if any(truck.broken for truck in self.trucks):
            return math.inf
        total = sum(case.weight[stop] * time for stop, time in times.items())
        if case.storm:
            back_on = restored(case.storm, times)
            total += sum(case.storm.customers[node] * time for node, time in back_on.items())
        total += sum(sum(truck.returns) for truck in self.trucks) * case.closed
        total += sum(truck.length for truck in self.trucks) * case.distance_cost
        return total + sum(case.penalty.get(s, math.inf) for s in case.weight if s not in times)

    def continuations(self):
        """Yield every choice of further stops, with its objective."""
        stops, count = [s for s in self.case.weight if s not in self.times], len(self.trucks)
        optional = [stop for stop in stops if stop in self.case.penalty]
        for left_out in (c for n in range(len(optional) + 1) for c in combinations(optional, n)):
            for order in permutations([stop for stop in stops if stop not in left_out]):
                for cuts in combinations_with_replacement(range(len(order) + 1), count - 1):
                    further = [list(order[a:b]) for a, b in pairwise((0, *cuts, len(order)))]
                    yield further, self.until(math.inf, further).objective

"""The one definition of cost agrees with plain simulation, under any mix of limits."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mlp
from mlp.core import features, pricing
from mlp.core.tasks import Best
from mlp.model.dispatch import Dispatch
from tests import brute_force
from tests.cases import FLOATS, cases, dispatch_of, storms, with_limits

LIMITED = st.one_of(
    cases(max_nodes=5, own_starts=True, limits=True),
    cases(max_nodes=5, own_starts=True, limits=True, numbers=FLOATS),
    storms(max_spots=3).flatmap(with_limits),
)
RELAXED = [*features.LIMITS, features.DISTANCE_COST, features.ENDS]


def random_plan(data, case):
    routes = [[start] for start, _ in case.fleet]
    for stop in data.draw(st.permutations(list(case.weight))):
        if stop not in case.penalty or data.draw(st.booleans()):
            data.draw(st.sampled_from(routes)).append(stop)
    return routes


@given(LIMITED, st.data())
def test_any_plan_costs_what_simulation_says(case, data):
    dispatch, routes = dispatch_of(case), random_plan(data, case)
    problem, sites = dispatch.problem(), dispatch.indexed(routes)
    expected = brute_force.objective(case, routes)
    assert pricing.objective(problem, sites) == pytest.approx(expected, rel=1e-12)
    if expected == math.inf:
        with pytest.raises(mlp.InputError, match=r"^vehicle \d "):
            dispatch.schedule(sites)
        return
    schedule = dispatch.schedule(sites)
    assert schedule.objective == pytest.approx(expected, rel=1e-12)
    assert schedule.latency == pytest.approx(brute_force.latency(case, routes), rel=1e-12)
    assert schedule.distance == pytest.approx(brute_force.distance(case, routes), rel=1e-12)
    assert schedule.loads == pytest.approx(
        [sum(case.demand.get(s, 0) for s in r[1:]) for r in routes]
    )
    assert isinstance(schedule.objective, int) or not isinstance(expected, int) or not expected
    assert expected <= pricing.most_objective(problem)
    relaxed = problem.without(data.draw(st.lists(st.sampled_from(sorted(RELAXED, key=repr)))))
    assert pricing.objective(relaxed, sites) <= expected * (1 + 1e-12)


@pytest.mark.parametrize(
    ("lengths", "closes", "fits"),
    [([0.1, 0.2], 0.3, True), ([0.1, 0.2], 0.29999999, False), ([10**10, 1], 10**10, False)],
)
def test_only_floats_are_forgiven_their_rounding(lengths, closes, fits):
    road = mlp.Instance.from_edges([0, 1], [1, 2], lengths, 0, tw_late={2: closes})
    assert (pricing.objective(Dispatch(road).problem(), [np.array([1, 2])]) < math.inf) == fits


def test_speed_scales_every_time_and_cost_alike():
    road = mlp.Instance.from_edges(
        [0, 1], [1, 2], [8, 8], 0, speed=4, tw_early={1: 3}, tw_late={1: 3}, penalty={2: 5}
    )
    dispatch = Dispatch(road, [mlp.Vehicle(end=0, tw_late=5)], unit_distance_cost=0.5)
    assert dispatch.schedule([np.array([1])]).objective == 3 + 0.5 * 16 + 5
    assert pricing.objective(dispatch.problem(), [np.array([1])]) == 4 * 16


def test_vehicles_are_of_one_kind_unless_a_stop_tells_their_skills_apart():
    road = mlp.Instance.from_edges([0, 1], [1, 2], [1, 1], 0, skills={2: "gas"})
    fleet = [mlp.Vehicle(skills=held) for held in (["gas"], ["gas", "water"], [])]
    problem = Dispatch(road, fleet).problem()
    assert problem.may_serve[problem.vehicle_kind].tolist() == [[1, 1, 1], [1, 1, 1], [1, 1, 0]]
    assert len(problem.may_serve) == 2
    assert problem.without([features.SKILLS]).may_serve.tolist() == [[1, 1, 1]]


def test_the_partial_plan_that_misses_least_weight_is_kept_and_shared():
    road = mlp.Instance.from_edges([0, 1, 2], [1, 2, 3], [1, 1, 1], 0, node_weight=[0, 1, 1, 3])
    one, other = Best(Dispatch(road).problem()), Best(Dispatch(road).problem())
    assert not one.offer([np.array([3])])
    one.offer_partial([np.array([3])])
    one.offer_partial([np.array([1, 2])])
    other.offer_partial([np.array([1, 2])])
    other.adopt(one)
    assert one.partial[0].tolist() == other.partial[0].tolist() == [3]

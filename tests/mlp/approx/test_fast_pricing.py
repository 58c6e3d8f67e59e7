"""The concatenations price routes piece by piece. Hold those forms to the one definition."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from mlp.approx.doubled_trees import _Fleet
from mlp.approx.strolls import _latency_within, _leg
from mlp.core import pricing
from tests.cases import cases, dispatch_of


def draw_pieces(data, problem):
    """Cut a random order of the stops into pieces, none of them empty."""
    assume(problem.stop_count)
    order = np.array(data.draw(st.permutations(problem.stops.tolist())))
    cuts = sorted(data.draw(st.sets(st.integers(0, len(order)))))
    return [piece for piece in np.split(order, cuts) if len(piece)]


@given(cases(own_starts=True, closed=False), st.data())
def test_a_fleet_prices_each_stretch_as_what_it_adds_to_the_routes(case, data):
    problem = dispatch_of(case).problem()
    fleet = _Fleet(problem)
    for stretch in draw_pieces(data, problem):
        routes = [np.concatenate(parts) for parts in fleet.parts]
        before = pricing.schedule(problem, routes).latency
        for vehicle, route in enumerate(routes):
            longer = [*routes[:vehicle], np.append(route, stretch), *routes[vehicle + 1 :]]
            after = pricing.schedule(problem, longer).latency
            assert fleet._latency(vehicle, stretch) == after - before
        fleet.serve([stretch])


@given(cases(max_vehicles=1), st.data())
def test_the_latencies_that_traversals_add_sum_to_the_objective(case, data):
    problem = dispatch_of(case).problem()
    pieces = draw_pieces(data, problem)
    total, waiting = 0.0, problem.total_weight + problem.return_weight
    for index, piece in enumerate(pieces):
        total += waiting * _leg(problem, pieces[:index], piece[0])
        total += _latency_within(problem, piece, waiting)
        waiting -= problem.weight[piece].sum()
    total += problem.return_weight * _leg(problem, pieces, 0)
    assert total == pytest.approx(pricing.objective(problem, [np.concatenate(pieces)]))

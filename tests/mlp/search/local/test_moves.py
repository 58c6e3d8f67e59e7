"""Every move's price, against repricing the routes that it leads to."""

import math
from itertools import combinations_with_replacement, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mlp.core import pricing
from mlp.search.local import moves
from mlp.search.local.kicks import is_valid
from mlp.search.local.moves import FLIP_EARLY, FLIP_LATE, IN_PLACE, Move
from mlp.search.local.stretches import new_tour, refresh
from mlp.search.local.subproblem import Subproblem, priced_route
from tests import brute_force
from tests.cases import dispatch_of
from tests.mlp.search.running import cases_with_routes

FLIPS = (0, FLIP_EARLY, FLIP_LATE, FLIP_EARLY | FLIP_LATE)


def tour_of(layout, order):
    tour = new_tour(len(order))
    tour.visit[:] = order
    refresh(layout, tour, 0, len(order))
    return tour


def priced_moves(layout, tour):
    """Yield each move that keeps the ties, once with each function that can price it."""
    for cuts, shape in product(combinations_with_replacement(range(1, len(tour.visit)), 4), FLIPS):
        move = Move(*cuts, shape)
        a, b, c, d = cuts
        if not moves.keeps_ties(layout, tour, move):
            continue
        if is_valid(tour, move):
            yield move, moves.price(layout, tour, move)
        if tour.end[a - 1] != tour.end[d]:
            continue
        if a < b == c < d:
            for variant in (move, Move(*cuts, shape | IN_PLACE)):
                yield variant, moves.price_adjacent(layout, tour, variant)
        if a < b == d and shape == FLIP_EARLY:
            yield move, moves.price_reversal(layout, tour, a, b)


@pytest.mark.filterwarnings("ignore:invalid value")  # A forbidden leg times a weight of 0.
@settings(max_examples=settings().max_examples // 2)
@given(cases_with_routes(), st.randoms(use_true_random=False))
def test_each_price_is_the_true_change_with_and_without_blocks(case_with_routes, random):
    case, routes = case_with_routes
    dispatch = dispatch_of(case)
    problem = dispatch.problem()
    before = brute_force.latency(case, dispatch.labelled(routes))
    cut_share = random.choice([1, 0.5])
    begins = [
        np.array([i == 0 or random.random() <= cut_share for i in range(len(route))], bool)
        for route in routes
    ]
    priced = [priced_route(problem, *pair, problem.legs) for pair in enumerate(routes)]
    part = Subproblem(problem, priced, begins)
    layout = part.layout(problem.matrix[np.ix_(part.site, part.site)])

    for move, change in priced_moves(layout, tour_of(layout, part.order)):
        tour = tour_of(layout, part.order)
        moves.apply(layout, tour, move, np.empty_like(part.order))
        moved = part.priced_routes_of(tour.visit, problem.legs)
        after = brute_force.latency(case, dispatch.labelled([route.sites for route in moved]))
        if not change < math.inf:
            reverses_a_block = not layout.symmetric and (layout.tied >= 0).any() and move.shape
            assert after == math.inf or reverses_a_block
            continue
        assert change == pytest.approx(after - before, abs=1e-9)
        defined = pricing.objective(problem, [route.sites for route in moved])
        assert change == pytest.approx(defined - pricing.objective(problem, routes), abs=1e-9)
        assert sum(route.objective(problem) for route in moved) == pytest.approx(defined)
        for kept, fresh in zip(tour, tour_of(layout, tour.visit), strict=True):
            assert np.allclose(kept, fresh)

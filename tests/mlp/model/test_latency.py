import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import mlp
from tests import brute_force
from tests.cases import FLOATS, cases, instance_of, options_of


@given(cases(own_starts=True) | cases(own_starts=True, numbers=FLOATS), st.data())
def test_latency_is_the_weighted_sum_of_times_served(case, data):
    routes = [[start] for start, _ in case.fleet]
    for stop in data.draw(st.permutations(list(case.weight))):
        data.draw(st.sampled_from(routes)).append(stop)
    latency = mlp.latency(instance_of(case), routes, **options_of(case))
    assert latency == pytest.approx(brute_force.latency(case, routes), rel=1e-12)


@pytest.mark.parametrize(
    ("routes", "options", "message"),
    [
        ([[0, 1]], {}, "do not serve 2"),
        ([[0, 1, 2], [0, 1]], {}, "serve 1 more than once"),
        ([[1, 2]], {}, "route 1 begins with 1"),
        ([[0, 1, 2], []], {}, "route 2 is empty"),
        ([[0, 1, 2, 7]], {}, "7 is not a stop"),
        ([[0, 1, 2]], {"vehicles": 2}, "1 routes for 2 vehicles"),
        ([[0, 2, 1]], {}, "no way from 0 to 2"),
        ([0, 1, 2], {}, "one list for each vehicle"),
    ],
)
def test_wrong_routes_are_named(routes, options, message):
    instance = mlp.Instance.from_matrix([[0, 1, math.inf], [1, 0, 1], [1, 1, 0]])
    with pytest.raises(mlp.InputError, match=message):
        mlp.latency(instance, routes, **options)

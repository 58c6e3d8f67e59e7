from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mlp.bounds.lagrangian.grid import choose_steps, weight_ranges
from tests.cases import FLOATS


@given(st.lists(FLOATS, min_size=1, max_size=6))
def test_each_level_has_the_range_of_its_sets_weights(weights):
    for step in choose_steps(np.array(weights)):
        (lightest, heaviest), seen = weight_ranges(np.array(weights), step), {}
        for chosen in map(np.array, product([0, 1], repeat=len(weights))):
            seen.setdefault((chosen * step).sum(), []).append((chosen * weights).sum())
        assert step.min() >= 1
        assert np.flatnonzero(np.isfinite(lightest)).tolist() == sorted(seen)
        for level, found in seen.items():
            assert lightest[level] == pytest.approx(min(found))
            assert heaviest[level] == pytest.approx(max(found))


@pytest.mark.parametrize(
    ("weights", "steps"),
    [
        ([7.5, 7.5], [1, 1]),
        ([40, 20, 100], [2, 1, 5]),
        ([0.2, 0.3, 0.7], [2, 3, 7]),
        ([1, 0, 2, 0], [3, 1, 6, 1]),
        ([0, 0], [1, 1]),
    ],
)
def test_a_common_divisor_gives_the_least_exact_grid(weights, steps):
    assert choose_steps(np.array(weights, float))[-1].tolist() == steps

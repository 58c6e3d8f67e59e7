import numpy as np

from _minlatency.jit import borrowing_kernel
from mlp.core.random import RandomState, draw


@borrowing_kernel
def next_draw(random):
    return draw(random, 2**31)


def test_it_gives_the_top_bits_of_splitmix64():
    random, state = RandomState(np.array([1234567])), 1234567
    for _ in range(100):
        word = state = (state + 0x9E3779B97F4A7C15) % 2**64
        word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        word = (word ^ word >> 27) * 0x94D049BB133111EB % 2**64
        assert next_draw(random) == word >> 33

"""The random generator of all kernels: Vigna's SplitMix64, whose state is one word in an array."""

import math
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Ints
from _minlatency.jit import inlined

# The three constants of SplitMix64, as signed words.
_INCREMENT = 0x9E3779B97F4A7C15 - 2**64
_FIRST_MULTIPLIER = 0xBF58476D1CE4E5B9 - 2**64
_SECOND_MULTIPLIER = 0x94D049BB133111EB - 2**64
_DRAWS = 2**31  # The number of equally likely outcomes of one step.


class RandomState(NamedTuple):
    """A generator that kernels can carry."""

    word: Ints  # One entry.


def new_random_state(generator: np.random.Generator) -> RandomState:
    """Seed a generator for kernels from one of numpy's."""
    return RandomState(generator.integers(2**62, size=1))


@inlined
def _shifted_in(word: int, bits: int) -> int:
    """Return word xor (word >> bits), shifting in zeros as for an unsigned word."""
    return word ^ ((word >> bits) & ((1 << (64 - bits)) - 1))


@inlined
def draw(random: RandomState, count: int) -> int:
    """Return one of 0 … count − 1, for a count of up to 2³¹. Sums and products wrap around."""
    word = random.word[0] = np.add(random.word[0], _INCREMENT)
    word = np.multiply(_shifted_in(word, 30), _FIRST_MULTIPLIER)
    word = np.multiply(_shifted_in(word, 27), _SECOND_MULTIPLIER)
    return int(((word >> 33) & (_DRAWS - 1)) * count >> 31)


@inlined
def draw_uniform(random: RandomState) -> float:
    """Return a number above 0 and up to 1."""
    return (1 + draw(random, _DRAWS)) / _DRAWS


@inlined
def draw_exponential(random: RandomState) -> float:
    """Return a number of at least 0, with mean 1."""
    return -math.log(draw_uniform(random))

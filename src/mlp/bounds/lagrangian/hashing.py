"""A hash table of indices that need never be cleared: entries below `oldest` count as empty."""

import numpy as np

from _minlatency.arrays import Ints, Ints32
from _minlatency.jit import borrowing_kernel

_ODD_MULTIPLIER = 0x9E3779B97F4A7C15 - 2**64  # 2⁶⁴ over the golden ratio, as a signed word.


def blank_table(entries: int) -> Ints32:
    """Return a table that may hold up to half its length: at least `entries`."""
    return np.full(2 << entries.bit_length(), -1, np.int32)


@borrowing_kernel
def scramble(word: int) -> int:
    """Mix the bits of a word. Products wrap around."""
    mixed = np.int64(word)
    mixed = np.multiply(mixed ^ (mixed >> 31), _ODD_MULTIPLIER)
    mixed = np.multiply(mixed ^ (mixed >> 29), _ODD_MULTIPLIER)
    return int(mixed ^ (mixed >> 32))


@borrowing_kernel
def find_slot(table: Ints32, keys: Ints, key: int, oldest: int) -> int:
    """Return the slot of the entry e ≥ `oldest` with keys[e] = `key`, or else an empty slot."""
    slot = scramble(key) & (len(table) - 1)
    while table[slot] >= oldest and keys[table[slot]] != key:
        slot = (slot + 1) & (len(table) - 1)
    return slot

"""A binary heap for kernels. The caller keeps count of its entries; the least is entry 0."""

from typing import NamedTuple

from _minlatency.arrays import Ints, Numbers
from _minlatency.jit import borrowing_kernel


class Heap(NamedTuple):
    """No entry has a smaller key than the one above it. Sorted entries are a heap."""

    key: Numbers
    item: Ints


@borrowing_kernel
def heap_push(heap: Heap, size: int, key: float, item: int) -> None:
    """Add an entry to a heap that has `size` entries."""
    keys, items = heap
    hole = size
    while hole and keys[(hole - 1) >> 1] > key:
        above = (hole - 1) >> 1
        keys[hole], items[hole] = keys[above], items[above]
        hole = above
    keys[hole], items[hole] = key, item


@borrowing_kernel
def heap_drop_least(heap: Heap, size: int) -> None:
    """Remove the top of a heap that is left with `size` entries."""
    keys, items = heap
    key, item = keys[size], items[size]
    hole = 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= key:
            break
        keys[hole], items[hole] = keys[child], items[child]
        hole = child
    keys[hole], items[hole] = key, item

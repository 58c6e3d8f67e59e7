"""Independent parts of one step, on several threads. Kernels release the GIL."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Result = TypeVar("Result")


def side_by_side(parts: Sequence[Callable[[], Result]], threads: int) -> Iterator[Result]:
    """Yield the results in order, doing up to `threads` parts at a time."""
    if threads == 1:
        yield from (part() for part in parts)
        return
    for first in range(0, len(parts), threads):  # No thread runs on while a task is paused.
        with ThreadPoolExecutor(threads, thread_name_prefix="minlatency") as pool:
            futures = [pool.submit(part) for part in parts[first : first + threads]]
        yield from (future.result() for future in futures)

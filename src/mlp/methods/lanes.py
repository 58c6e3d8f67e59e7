"""Run tasks side by side, each with its own copy of the best result.

Without a time limit the lanes advance in rounds of counted work and exchange results only between
rounds, in a fixed order, so the answer does not depend on the threads or the load. Under a time
limit they exchange results after every slice.
"""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from dataclasses import replace

from mlp.core.tasks import Best, Task
from mlp.methods.run import Run

_ROUND_WORK = 0.03  # The first rounds are short, so that the bound soon has a good route.
_ROUND_GROWTH = 0.05  # Later ones are this share of the work done ...
_LONGEST_ROUND = 0.25  # ... up to this.
_POLL_SECONDS = 0.01
_GRACE_SECONDS = 0.1  # How long a stopped run waits for slices that are still under way.


class Lane:
    """A task, with its copy of the best result and its `share` of a thread that it must share."""

    def __init__(self, run: Run, make_task: Callable[[Best], Task], share: float = 1.0) -> None:
        self.best = replace(run.best)
        self.share = share
        self.work = 0.0
        self.seconds = 0.0
        self.finished = False
        self._task = make_task(self.best)

    def step(self) -> None:
        """Do one slice."""
        work = next(self._task, None)
        self.finished = work is None
        self.work += work or 0.0


def run_lanes(run: Run, lanes: Sequence[Lane]) -> None:
    """Advance the lanes until all have finished or the run must stop."""
    if run.should_stop():
        return
    workers, halt = min(run.threads, len(lanes)), threading.Event()
    try:
        if not run.timed:
            _in_rounds(run, lanes, workers, halt)
        elif workers == 1:
            _in_turns(run, lanes)
        else:
            _freely(run, lanes, halt)
    finally:
        halt.set()
        for lane in lanes:
            run.best.adopt(replace(lane.best))


def _in_rounds(run: Run, lanes: Sequence[Lane], workers: int, halt: threading.Event) -> None:
    target = 0.0

    def advance(lane: Lane) -> None:
        while lane.work < target and not (lane.finished or lane.best.solved or halt.is_set()):
            lane.step()

    pool = ThreadPoolExecutor(workers, thread_name_prefix="minlatency")
    try:
        while (active := [lane for lane in lanes if not lane.finished]) and not run.should_stop():
            target = min(lane.work for lane in active)
            target += min(max(_ROUND_WORK, _ROUND_GROWTH * target), _LONGEST_ROUND)
            list((pool.map if workers > 1 else map)(advance, active))
            for lane in active:
                run.best.adopt(lane.best)
            for lane in active:
                lane.best.adopt(run.best)
            run.work_done = sum(lane.work for lane in lanes)
    finally:
        pool.shutdown(wait=all(lane.finished for lane in lanes) or run.stop_reason is not None)


def _in_turns(run: Run, lanes: Sequence[Lane]) -> None:
    """Give the next slice to the lane that is furthest behind its share of the time."""
    while (active := [lane for lane in lanes if not lane.finished]) and not run.should_stop():
        lane = min(active, key=lambda lane: lane.seconds / lane.share)
        began = run.clock.elapsed
        lane.best.adopt(run.best)
        lane.step()
        run.best.adopt(lane.best)
        lane.seconds += run.clock.elapsed - began


def _freely(run: Run, lanes: Sequence[Lane], halt: threading.Event) -> None:
    """Give each lane a thread. This one watches the clock and calls the user's callback."""
    pooled, lock = replace(run.best), threading.Lock()

    def advance(lane: Lane) -> None:
        while not (lane.finished or lane.best.solved or halt.is_set()):
            lane.step()
            with lock:
                pooled.adopt(lane.best)
                lane.best.adopt(pooled)

    pool = ThreadPoolExecutor(len(lanes), thread_name_prefix="minlatency")
    running: set[Future[None]] = {pool.submit(advance, lane) for lane in lanes}
    try:
        while running and not run.should_stop():
            pause = min(_POLL_SECONDS, max(run.clock.remaining, 0.0))
            done, running = wait(running, pause, FIRST_EXCEPTION)
            for future in done:
                future.result()
            with lock:
                run.best.adopt(pooled)
    finally:
        halt.set()
        pool.shutdown(wait=not wait(running, _GRACE_SECONDS).not_done)


def progress_of(run: Run, work: float) -> Callable[[float], float]:
    """Return the map from a task's own work to the share of its budget that is used."""
    if not run.timed:
        return lambda done: min(1.0, done / work) if 0 < work < math.inf else 1.0
    budget = max(run.clock.remaining, 1e-9)
    return lambda done: min(1.0, 1 - run.clock.remaining / budget)

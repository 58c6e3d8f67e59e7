"""LP (R2) of Friggstad and Swamy: outward flows through sentinels, and edges to the other stops.

As printed it has n⁶ variables. Here the distance intervals are widened until they tile the
distinct distances from the root, the **levels**, which leaves n³ / 6: at each level, every unit of
flow belongs to one sentinel.
"""

import numpy as np

from _minlatency.arrays import Bools, Floats, Ints
from mlp.core.driver import Clock
from mlp.core.lp import Program, Terms
from mlp.regret.problem import Incumbent, RegretProblem
from mlp.regret.rounding import Support
from mlp.rooted_paths.cuts import violated_cuts
from mlp.rooted_paths.preflows import solve_lazily

_RED_LENGTH = 1.5  # Lemma 5.3: the red edges of a route are at most this × its regret long.


def solve_r2(problem: RegretProblem, best: Incumbent, clock: Clock) -> Support | None:
    """Certify the LP's value and return its assignment to sentinels; None if time runs out."""
    model = _Sentinels(problem)
    solved = solve_lazily(model.program, [model.add_cuts], clock)
    best.certify(model.program.lower_bound(), "r2")
    if not solved:
        return None
    return Support(np.eye(len(problem.cost), dtype=bool), np.pad(model.assignment(), (1, 0)))


class _Sentinels:
    """The LP, with stops numbered from 0. Its proofs need a metric, so it takes shortest ways."""

    def __init__(self, problem: RegretProblem) -> None:
        self._cost, direct = problem.shortest[1:, 1:], problem.shortest[0, 1:]
        self._limit = float((problem.deadline[1:] - direct).max()) + problem.slack
        self._regret = np.maximum(direct[:, None] + self._cost - direct, 0)
        self._level = np.unique(direct, return_inverse=True)[1]
        self.program = Program(certified=True)
        count, levels = len(direct), int(self._level.max()) + 1
        self._routes = self.program.add_columns([1.0], upper=count)
        self._owns = self.program.add_columns(np.zeros(count * levels)).reshape(count, levels)
        self._add_flow()
        self._add_assignment()

    def _add_flow(self) -> None:
        """Rows (18) to (21): past level d, a unit may change from u to w if D(u) ≤ d < D(w)."""
        program, owns, level = self.program, self._owns, self._level
        start = Terms(0, owns[:, 0], 1), Terms(0, self._routes, -1)
        program.add_rows(1, *start, lower=0, upper=0)
        gaps = np.arange(owns.shape[1] - 1)
        spans = (level[:, None, None] <= gaps) & (gaps < level[:, None])
        old, new, gap = np.nonzero(spans & (self._regret <= self._limit)[:, :, None])
        changes = program.add_columns(np.zeros(len(gap)))
        row = np.arange(len(owns) * len(gaps)).reshape(len(owns), len(gaps))
        balance = Terms(row, owns[:, 1:], 1), Terms(row, owns[:, :-1], -1)
        moved = Terms(row[old, gap], changes, 1), Terms(row[new, gap], changes, -1)
        program.add_rows(row.size, *balance, *moved, lower=0, upper=0)
        self._add_allowance(Terms(0, changes, self._regret[old, new] / (self._limit or 1.0)), 1)

    def _add_assignment(self) -> None:
        """Rows (15), (16) and (22). A sentinel comes before its stops, which limits the pairs."""
        program, close = self.program, self._regret <= self._limit
        self._sentinel, self._stop = sentinel, stop = np.nonzero(close)
        self._assigned = program.add_columns(np.zeros(len(stop)))
        program.add_rows(len(close), Terms(stop, self._assigned, 1), lower=1, upper=1)
        rows, owned = np.arange(len(stop)), self._owns[sentinel, self._level[stop]]
        program.add_rows(len(rows), Terms(rows, self._assigned, 1), Terms(rows, owned, -1), upper=0)
        short = self._cost <= _RED_LENGTH * self._limit
        self._ends = np.nonzero(np.triu(short & (close | close.T), 1))
        self._edges = program.add_columns(np.zeros(len(self._ends[0])))
        lengths = self._cost[self._ends] / (self._limit or 1.0)
        self._add_allowance(Terms(0, self._edges, lengths), _RED_LENGTH)

    def _add_allowance(self, used: Terms, for_each_route: float) -> None:
        self.program.add_rows(1, used, Terms(0, self._routes, -for_each_route), upper=0)

    def assignment(self) -> Floats:
        """Return how much of each stop (column) is assigned to each sentinel."""
        shares = np.zeros(self._cost.shape)
        shares[self._sentinel, self._stop] = self.program.values[self._assigned]
        return shares

    def add_cuts(self) -> int:
        """Add rows (17): the edges must carry each stop's shares from its sentinels."""
        size, shares = len(self._cost) + 1, self.assignment()
        capacity = np.zeros((size, size))
        capacity[1:, 1:][self._ends] = self.program.values[self._edges]
        capacity += capacity.T
        cuts = []
        for stop, demand in enumerate(np.eye(size)[1:]):
            capacity[0, 1:] = shares[:, stop]
            cuts += [(stop, inside[1:]) for inside in violated_cuts(capacity, demand)]
        terms = [Terms(row, self._cut(*cut), 1) for row, cut in enumerate(cuts)]
        self.program.add_rows(len(cuts), *terms, lower=1)
        return len(cuts)

    def _cut(self, stop: int, inside: Bools) -> Ints:
        crossing = self._edges[inside[self._ends[0]] != inside[self._ends[1]]]
        return np.append(crossing, self._assigned[(self._stop == stop) & inside[self._sentinel]])

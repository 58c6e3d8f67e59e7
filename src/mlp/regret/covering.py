"""Cover the stops fractionally by column generation, with paths or trees as columns.

If no feasible route collects more than U of some prices on the stops, then Σ prices / U routes are
needed. That bound holds for any prices, so it depends on no tolerance and no convergence.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Generator, Hashable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from _minlatency.arrays import Floats, Ints
from _minlatency.rounding import lowered
from mlp.core.driver import Clock
from mlp.core.lp import Program, Terms
from mlp.core.problem import Routes
from mlp.core.tasks import Task
from mlp.regret.problem import Incumbent, RegretProblem

TOLERANCE = 1e-6
_SPACING_NEIGHBOURS = 3
_LEAST_PRICE = 1e-9
_SMOOTHING = (0.9, 0.6, 0.0)  # The shares of the best prices so far to try, as Wentges does.
# A proof is tried once prices seem this far from the wanted bound to the master's value.
_PROOF_THRESHOLD = 0.6
_IDLE_COLUMNS_PER_STOP = 6


class Column(NamedTuple):
    """A feasible route, or an unfolded tree."""

    path: Ints
    overrun: float = 0.0  # A tree's length less its end's deadline, as a share of that deadline.

    def key(self) -> Hashable:
        """Return what the master sees of it."""
        return np.sort(self.path).tobytes(), self.overrun, self.path[-1] if self.overrun else 0


Mix = list[tuple[float, Column]]  # Columns with one end, and shares that cancel their overruns.


@dataclass(frozen=True)
class Offer:
    """What pricing found."""

    mixes: list[Mix]
    most: float  # The greatest reward found.
    ceiling: float = math.inf  # No route collects more, rounding errors included.


Pricing = Generator[float, None, Offer]


class Pricer(ABC):
    """A search for columns that collect much of given prices."""

    name: str

    @abstractmethod
    def price(self, prices: Floats) -> Pricing:
        """Search for columns, yielding work."""

    def proofs(self, prices: Floats, enough: float) -> Iterator[Pricing]:
        """Return ever more costly searches for a ceiling below `enough`, if `price` has none."""
        return iter(())

    def try_harder(self) -> bool:
        """Prepare a more thorough search, or tell that there is none."""
        return False


class Cover:
    """The master LP: least total weight that covers each stop, with no overrun at any end."""

    def __init__(self, problem: RegretProblem, routes: Routes) -> None:
        self._count = count = problem.stop_count
        self._program = Program(primal=True)
        self._program.add_rows(count, lower=1)
        self._program.add_rows(count, upper=0)
        self._columns: dict[Hashable, Column] = {}
        self.weighted = [(1.0, route) for route in routes]  # The last optimum ...
        self._value = float(len(routes))  # ... and its value.
        self._add([Column(route) for route in routes])
        self._centre, self._centre_value = _spacing(problem), 0.0  # The best prices so far.
        self.settled = False  # Whether no further columns can raise the bound, rounded up.

    def _add(self, columns: list[Column]) -> bool:
        new = {column.key(): column for column in columns}
        new = {key: column for key, column in new.items() if key not in self._columns}
        self._columns |= new
        terms = [Terms(column.path - 1, index, 1) for index, column in enumerate(new.values())]
        for index, (path, overrun) in enumerate(new.values()):
            if overrun:
                terms.append(Terms(self._count + path[-1] - 1, index, overrun))
        self._program.add_columns(np.ones(len(new)), *terms, upper=math.inf)
        return bool(new)

    def _solve(self, clock: Clock) -> Floats | None:
        """Return the price of each site, or None if time ran out."""
        if not self._program.solve(clock):
            return None
        self._value = self._program.objective
        values, columns = self._program.values, list(self._columns.values())
        self.weighted = [(values[i], columns[i].path) for i in np.flatnonzero(values > 0)]
        prices = np.append(0.0, self._program.duals[: self._count])
        most = _IDLE_COLUMNS_PER_STOP * self._count
        if len(columns) > 2 * most:
            dropped = self._program.drop_idle_columns(most)
            keys = list(self._columns)
            for index in dropped:
                del self._columns[keys[index]]
        return np.where(prices > _LEAST_PRICE, prices, 0.0)

    def generate(self, pricer: Pricer, best: Incumbent, clock: Clock) -> Task:
        """Add columns until the bound, rounded up, can rise no further or the pricer gives up."""
        self._centre_value = 0.0
        mixes = yield from self._price(pricer, self._centre, best)
        self._add([column for mix in mixes for _, column in mix])
        while True:
            work = self._program.work
            prices = self._solve(clock)
            yield self._program.work - work
            if prices is None:
                return
            for share in _SMOOTHING:
                if self._value - TOLERANCE <= best.lower_bound:
                    self.settled = True
                    return
                asked = share * self._centre + (1 - share) * prices
                mixes = yield from self._price(pricer, asked, best)
                if self._add(_gainful(mixes, prices)):
                    break
            else:
                if not pricer.try_harder():
                    return

    def _price(
        self, pricer: Pricer, prices: Floats, best: Incumbent
    ) -> Generator[float, None, list[Mix]]:
        """Find columns and, if these prices seem to give all that the master allows, a proof."""
        total, value = lowered(float(prices.sum()), self._count), self._value
        wanted = math.ceil(value - TOLERANCE) - 1  # A bound above this settles the matter.
        offer = yield from pricer.price(prices)
        best.certify(total / offer.ceiling, pricer.name)
        mixes, most = offer.mixes, offer.most
        if wanted >= best.lower_bound and total / most > wanted + _PROOF_THRESHOLD * (
            value - wanted
        ):
            for proof in pricer.proofs(prices, total / wanted):
                offer = yield from proof
                best.certify(total / offer.ceiling, pricer.name)
                mixes, most = mixes + offer.mixes, max(most, offer.most)
                if best.lower_bound > wanted or total / most <= wanted:
                    break
            self._centre_value = min(self._centre_value, total / most)
        if total / most >= self._centre_value:
            self._centre, self._centre_value = prices / most, total / most
        return mixes


def _spacing(problem: RegretProblem) -> Floats:
    """Guess prices: a stop far from its neighbours uses up more of a route."""
    nearest = np.sort(np.minimum(problem.cost, problem.cost.T), axis=1)[
        1:, 1 : _SPACING_NEIGHBOURS + 1
    ]
    spacing = np.where(np.isfinite(nearest), nearest, 0.0).mean(axis=1)
    return np.append(0.0, spacing / (spacing.max() or 1.0) + TOLERANCE)


def _gainful(mixes: list[Mix], prices: Floats) -> list[Column]:
    """Return the columns of the mixes that collect more than the 1 that they cost."""
    return [
        column
        for mix in mixes
        if sum(share * prices[column.path].sum() for share, column in mix) > 1 + TOLERANCE / 10
        for _, column in mix
    ]

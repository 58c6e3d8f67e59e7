"""Run several methods on one instance."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from _minlatency.stored.forms import Stored
from mlp.errors import InputError, NotApplicableError, check_choice
from mlp.instance import Instance
from mlp.methods import catalogue
from mlp.methods.opening import quickest_program
from mlp.methods.run import Run
from mlp.methods.selection import Job, Role
from mlp.model.dispatch import Dispatch
from mlp.model.numbers import start_clock
from mlp.show.text import figure, ratio_text, table_text
from mlp.solution import Solution
from mlp.solver import METHODS, solve
from mlp.vehicle import listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_QUICK_PROOF_WORK = 5.0


@dataclass(frozen=True, repr=False)
class Comparison(Stored, public_in="mlp"):
    """The solution of each method that applied, and why each other was skipped."""

    solutions: dict[str, Solution]
    skipped: dict[str, str]

    def to_dict(self) -> dict[str, Any]:
        """Return both mappings, ready for JSON."""
        solutions = {method: solution.to_dict() for method, solution in self.solutions.items()}
        return {"solutions": solutions, "skipped": dict(self.skipped)}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each method's objective beside its bound. Needs the extra ``plot``."""
        from mlp.show.plot import plot_comparison

        return plot_comparison(self, ax)

    @property
    def _value_name(self) -> str:
        return next((solution._value_name for solution in self.solutions.values()), "latency")

    def _rows(self) -> list[list[str]]:
        rows = [["method", self._value_name, "lower bound", "gap", "guarantee", "seconds"]]
        for method, result in self.solutions.items():
            values = figure(result.objective), figure(result.lower_bound), f"{result.gap:.2%}"
            rows.append([method, *values, ratio_text(result.guarantee), f"{result.runtime:.2f}"])
        return rows

    def __repr__(self) -> str:
        reasons = [f"{method} was skipped: {reason}" for method, reason in self.skipped.items()]
        return "\n".join([table_text(self._rows()), *reasons])

    def _repr_html_(self) -> str:
        from mlp.show.notebook import comparison_html

        return comparison_html(self)


def compare(
    instance: Instance, *, methods: Iterable[str] | None = None, **solve_options: Any
) -> Comparison:
    """Solve with each of `methods`, with the same options; the result prints as a table.

    By default every method runs that takes the input and is estimated to fit the time. Without a
    time limit, that leaves ``"exact"`` to inputs on which a dynamic program is quick.
    """
    if "method" in solve_options or isinstance(methods, str):
        raise InputError("compare takes a list of names as methods=")
    names = list(METHODS if methods is None else dict.fromkeys(methods))
    for method in names:
        check_choice(method, METHODS, "method")
    solve_options["vehicles"] = listed(solve_options.get("vehicles"))
    solutions: dict[str, Solution] = {}
    skipped: dict[str, str] = {}
    for method in names:
        try:
            if any(done.stop_reason == "interrupted" for done in solutions.values()):
                raise NotApplicableError("the comparison was interrupted")
            if methods is None:
                _check_fits(method, instance, solve_options)
            solutions[method] = solve(instance, method=method, **solve_options)
        except NotApplicableError as reason:
            skipped[method] = str(reason)
    return Comparison(solutions, skipped)


def _check_fits(method: str, instance: Instance, options: dict[str, Any]) -> None:
    """Refuse a method whose work, as the catalogue estimates it, does not fit the time."""
    cost = options.get("unit_distance_cost", 0)
    dispatch = Dispatch(instance, options["vehicles"], options.get("closed", False), cost)
    if dispatch.cut_off() is not None:
        return  # `solve` names the stops, or drops them.
    run = Run(dispatch, start_clock(options.get("time_limit")))
    if run.clock.limit is None:
        if method == "exact" and quickest_program(run).work > _QUICK_PROOF_WORK:
            raise NotApplicableError(
                "a proof may take long; give a time limit, or list it in methods"
            )
        return
    most_work = max(run.clock.limit, 1)
    for algorithm in catalogue.candidates(Role.APPROXIMATION, run):
        if algorithm.name == f'"{method}"' and algorithm.plan(Job(run, most_work)).work > most_work:
            raise NotApplicableError("it does not fit the time limit or the memory")

"""Run several methods on one instance."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from mlp.errors import InputError, NotApplicableError, check_choice
from mlp.instance import Instance
from mlp.model.dispatch import Dispatch
from mlp.show.text import figure, ratio_text, table_text
from mlp.solution import Solution
from mlp.solver import METHODS, solve
from mlp.vehicle import to_fleet

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_QUICK_PROOF_WORK = 5.0


@dataclass(frozen=True, repr=False)
class Comparison:
    """The solution of each method that applied, and why each other was skipped."""

    solutions: dict[str, Solution]
    skipped: dict[str, str]

    def to_dict(self) -> dict[str, Any]:
        """Return both mappings, ready for JSON."""
        solutions = {method: solution.to_dict() for method, solution in self.solutions.items()}
        return {"solutions": solutions, "skipped": dict(self.skipped)}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each method's latency beside its bound. Needs the extra ``plot``."""
        from mlp.show.plot import plot_comparison

        return plot_comparison(self, ax)

    def _rows(self) -> list[list[str]]:
        rows = [["method", "latency", "lower bound", "gap", "guarantee", "seconds"]]
        for method, result in self.solutions.items():
            values = figure(result.latency), figure(result.lower_bound), f"{result.gap:.2%}"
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
    solve_options["vehicles"] = to_fleet(solve_options.get("vehicles", 1))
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
    from mlp.approx.doubled_trees import post_swamy_work
    from mlp.methods.opening import dynamic_program
    from mlp.methods.oracles import planned_program

    dispatch = Dispatch(instance, options["vehicles"], options.get("closed", False))
    dispatch.check_reachable()
    problem, limit = dispatch.problem(), options.get("time_limit")
    if not isinstance(limit, int | float) or limit == math.inf:
        if method == "exact" and dynamic_program(problem)[0] > _QUICK_PROOF_WORK:
            raise NotApplicableError(
                "a proof may take long; give a time limit, or list it in methods"
            )
    elif method == "archer-blasiak" and problem.vehicle_count == 1 and problem.one_start:
        planned_program(dispatch, problem, "stroll", max(limit, 1))
    elif method == "post-swamy" and (work := post_swamy_work(problem)) > max(limit, 1):
        raise NotApplicableError(f"it would take about {work:.2g} s, past the time limit")

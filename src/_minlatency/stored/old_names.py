"""Keep the paths that pickles of release 0.1.0 name importable, wherever the code has moved.

A public class is found at its old path. A private one only has to carry its attributes to
`old_states`, so a stand-in does where it is gone, and so does any plain class that has taken its
name. Only a named tuple must take a new name if its number of fields changes.
"""

from collections.abc import Sequence
from copy import copy
from functools import cached_property, partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType, SimpleNamespace
from typing import Any, cast

_NAMES = {
    "iterpca.engine": "Arborescence Engine",
    "iterpca.state": "Rows State",
    "mlp.approx.concatenation_graph": "ConcatenationGraph",
    "mlp.approx.exact_oracles": "TreeOracle TreewidthOracle",
    "mlp.approx.iterpca_oracle": "IterPcaOracle",
    "mlp.approx.penalty_search": "PenaltySearch Probe",
    "mlp.approx.user_oracle": "UserOracle",
    "mlp.comparison": "Comparison",
    "mlp.concatenations": "Concatenation",
    "mlp.envelopes": "Corner Envelope",
    "mlp.errors": "InputError InputWarning NotApplicableError",
    "mlp.instance": "Instance",
    "mlp.methods.run": "Progress",
    "mlp.model.answers": "Answers",
    "mlp.model.dispatch": "Dispatch Schedule",
    "mlp.model.labels": "Labels",
    "mlp.model.scale": "Scale",
    "mlp.model.work": "Listed PerNode Request Work",
    "mlp.model.world": "World",
    "mlp.networks.ancestors": "Ancestors",
    "mlp.networks.graph": "GraphNetwork",
    "mlp.networks.matrix": "MatrixNetwork",
    "mlp.networks.points": "PointNetwork",
    "mlp.networks.tree_metric": "FourPoints",
    "mlp.orienteering.results": "Result TreeResult",
    "mlp.orienteering.strolls.results": "Stroll",
    "mlp.plot.canvas": "MissingExtraError",
    "mlp.problem": "Problem SiteTree",
    "mlp.regret.results": "RegretPath RegretRoutes",
    "mlp.solution": "Solution",
    "mlp.sweeps": "SweepError",
    "mlp.theory.claims": "Claim",
    "mlp.theory.limit": "ContinuousLimit",
    "mlp.theory.programs": "DualSolution",
    "mlp.vehicle": "Vehicle",
    "treedp.decomposition": "Decomposition",
    "treedp.errors": "TooWideError",
    "treedp.graphs": "Graph",
    "treedp.labelled": "TreeResult WalkResult",
    "treedp.merge_tree": "MergeTree",
    "treedp.planning": "Plan _Renumbered",
    "treedp.program": "Optimum",
    "treedp.rooted": "CycleEdge",
    "treedp.tree_program": "TreeProgram",
    "treedp.width_program": "WidthProgram _Merges",
}
_TUPLES = ("Ancestors", "MergeTree", "Rows", "State", "_Merges")
_PUBLIC = ("iterpca", "mlp", "mlp.orienteering", "mlp.regret", "mlp.theory", "treedp")
_FOLDERS = {module.rpartition(".")[0] for module in _NAMES}.difference(_PUBLIC)


class _OldTuple(tuple[Any, ...]):
    def __new__(cls, *items: Any) -> "_OldTuple":
        return super().__new__(cls, items)


class _OldProgram:
    """What `treedp.prepare` returned. It is prepared anew, but only if it is used."""

    @cached_property
    def _program(self) -> Any:
        return import_module("_minlatency.stored.old_states").prepared_again(**vars(self))

    def measure(self, weight: Any, scale: float) -> Any:
        return self._program.measure(weight, scale)

    def solve(self, penalty: Any) -> Any:
        return self._program.solve(penalty)

    def __reduce__(self) -> Any:
        return self._program.__reduce__()


def old_class(module: str, name: str) -> Any:
    """Return the public class that `module` had under this name, or a stand-in."""
    if name not in _NAMES.get(module, "").split():
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    package = import_module(max((p for p in _PUBLIC if module.startswith(p)), key=len))
    if name in package.__all__:
        return getattr(package, name)
    if name.endswith("Error"):
        return package.InputError
    if name == "_Renumbered":
        return _OldProgram
    return _OldTuple if name in _TUPLES else type(name, (), {})


def _with_old_names(spec: ModuleSpec) -> ModuleType:
    module = ModuleType(spec.name)
    vars(module)["__getattr__"] = partial(old_class, spec.name)
    return module


class OldPaths:
    """An import hook. The module at an old path, or an empty one, gains the names that it lacks."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> Any:
        """Let the usual loader run any live module, in a module object that we make."""
        if name not in _NAMES and name not in _FOLDERS:
            return None
        spec: Any = PathFinder.find_spec(name, path)
        if spec is None or spec.loader is None:
            spec = ModuleSpec(name, cast(Any, SimpleNamespace(exec_module=lambda _: None)))
        if name in _FOLDERS and spec.submodule_search_locations is None:
            spec.submodule_search_locations = []
        spec.loader = copy(spec.loader)  # An archive has one loader for all its modules.
        spec.loader.create_module = _with_old_names
        return spec

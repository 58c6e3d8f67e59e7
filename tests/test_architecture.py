"""Imports go one way, and `import mlp` stays light."""

import ast
import importlib
import subprocess
import sys
from pathlib import Path

import pytest

import mlp

SOURCE = Path(mlp.__file__).parents[1]
ALGORITHMS = ("approx", "search", "bounds", "exact")
BELOW_ALGORITHMS = ("problem", "tasks", "networks", "errors", "limits", "numerics")


def imports_of(package):
    for path in (SOURCE / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path.name, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from ((path.name, f"{node.module}.{alias.name}") for alias in node.names)


@pytest.mark.parametrize("package", ["_minlatency", "iterpca", "treedp"])
def test_an_engine_imports_no_other_package_of_ours(package):
    others = {"mlp", "iterpca", "treedp"} - {package}
    assert [found for found in imports_of(package) if found[1].split(".")[0] in others] == []


@pytest.mark.parametrize("package", [*ALGORITHMS, "networks"])
def test_algorithms_see_no_labels_files_or_networkx(package):
    allowed = BELOW_ALGORITHMS + (ALGORITHMS if package in ALGORITHMS else ())

    def forbidden(name):
        top, *rest = name.split(".")
        return top == "networkx" or (top == "mlp" and (not rest or rest[0] not in allowed))

    assert [found for found in imports_of(f"mlp/{package}") if forbidden(found[1])] == []


def test_the_model_imports_no_method():
    above = tuple(f"mlp.{name}" for name in (*ALGORITHMS, "methods", "solver", "plot", "cli"))
    assert [found for found in imports_of("mlp/model") if found[1].startswith(above)] == []


@pytest.mark.parametrize(
    "name", ["mlp", "mlp.theory", "mlp.orienteering", "mlp.regret", "treedp", "iterpca"]
)
def test_public_names_exist_and_no_module_hides_a_function(name):
    package = importlib.import_module(name)
    modules = {path.stem for path in Path(package.__file__).parent.iterdir()}
    assert all(getattr(package, public).__doc__ for public in package.__all__)
    assert modules & set(package.__all__) <= {"theory", "orienteering", "regret"}


def test_solving_loads_neither_sympy_nor_matplotlib():
    script = (
        "import sys, mlp; assert 'numba' not in sys.modules;"
        "mlp.solve(mlp.Instance.from_matrix([[0, 1], [1, 0]]));"
        "print({'sympy', 'matplotlib', 'networkx'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"

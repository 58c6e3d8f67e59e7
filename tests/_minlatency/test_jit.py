"""No edit leaves stale machine code in the kernel cache."""

import ast
import shutil
import subprocess
import sys
from pathlib import Path

from _minlatency import jit

SOURCES = Path(jit.__file__).parents[1]
KERNEL = """\"""A kernel whose constant comes from two imports away.\"""
from _minlatency.jit import borrowing_kernel
from iterpca.near import (
    DOUBLED,
)

@borrowing_kernel
def answer():
    return DOUBLED

print(answer(), sum(answer.stats.cache_hits.values()))
"""


def test_a_constant_two_imports_away_renews_the_cache_and_an_unrelated_file_does_not(tmp_path):
    shutil.copytree(SOURCES / "_minlatency", tmp_path / "_minlatency")
    package = tmp_path / "iterpca"
    package.mkdir()
    (package / "kernel.py").write_text(KERNEL)
    (package / "near.py").write_text("\nfrom iterpca import far\nDOUBLED = 2 * far.BASE\n")
    (package / "__init__.py").touch()

    def answer_and_cache_hits(edited, text):
        (package / edited).write_text(text)
        command = [sys.executable, "-B", "-m", "iterpca.kernel"]
        return subprocess.check_output(command, cwd=tmp_path, text=True).split()

    assert answer_and_cache_hits("far.py", "BASE = 1") == ["2", "0"]
    assert answer_and_cache_hits("unrelated.py", "BASE = 7") == ["2", "1"]
    assert answer_and_cache_hits("far.py", "BASE = 21") == ["42", "0"]


def test_the_digest_follows_every_import_that_pythons_parser_finds():
    ours = set(SOURCES.rglob("*.py"))
    for file in ours:
        modules = set()
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                modules |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                modules |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
        stems = [SOURCES.joinpath(*module.split(".")) for module in modules]
        files = {path for stem in stems for path in (stem.with_suffix(".py"), stem / "__init__.py")}
        assert files & ours <= set(jit._read(file)[1]), file

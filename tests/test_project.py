"""The package as users get it, and the layering that makes the two routes independent."""

import ast
import subprocess
import sys
import zipfile

import pytest

from tests.support import ROOT

PACKAGE = ROOT / "precisecoga"


def imports(part):
    for path in (PACKAGE / part).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize(
    ("part", "forbidden"),
    [
        ("formulas", "flint certified gamma_sum tables audit cli"),
        ("certified", "mpmath formulas gamma_sum tables audit cli"),
        ("tables", "audit cli"),
        ("audit", "cli"),
    ],
)
def test_imports_point_one_way(part, forbidden):
    used = {name.removeprefix("precisecoga.").split(".")[0] for name in imports(part)}
    assert used and not used & set(forbidden.split())


def test_heavy_libraries_load_lazily():
    code = "import sys, precisecoga.cli; print({'numpy', 'matplotlib', 'dask'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_the_wheel_holds_the_suites(folder):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", folder, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder)
    assert (folder / "precisecoga" / "py.typed").exists()
    code = "from precisecoga.tables import *; load_suite('edges'); print(suite_path('edges'))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).startswith(str(folder))

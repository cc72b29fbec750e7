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


# Each room may import only from the levels after its own.
LEVELS = [
    ["cli"],
    ["audit", "tables"],
    ["suites"],
    ["running"],
    ["cases"],
    ["gamma_sum", "renewal", "paper", "continuous", "float64"],
    ["formulas", "certified"],
]


@pytest.mark.parametrize("room", [n for level in LEVELS for n in level if (PACKAGE / n).is_dir()])
def test_imports_point_one_way(room):
    level = next(index for index, rooms in enumerate(LEVELS) if room in rooms)
    forbidden = {name for rooms in LEVELS[: level + 1] for name in rooms} - {room}
    forbidden |= {"formulas": {"flint"}, "certified": {"mpmath"}}.get(room, set())
    paths = [name.removeprefix("precisecoga.").split(".") for name in imports(room)]
    assert paths and not {path[0] for path in paths} & forbidden
    # These offer their neighbours only the names in their __init__.
    closed = {"cases", "running", "suites"} - {room}
    assert [path for path in paths if path[0] in closed and len(path) > 2] == []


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

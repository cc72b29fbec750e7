"""The package as users get it, and the layering that makes the two routes independent."""

import ast
import graphlib
import subprocess
import sys
import zipfile
from functools import cache

import pytest

from tests.support import ROOT

PACKAGE = ROOT / "precisecoga"


def module_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


PATHS = {module_of(path): path for path in PACKAGE.rglob("*.py")}


@cache
def imports(module):
    return list(walked_imports(module))


def walked_imports(module):
    """Wherever they stand: inside functions and for type checkers too."""
    for node in ast.walk(ast.parse(PATHS[module].read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for name in (f"{node.module}.{alias.name}" for alias in node.names):
                yield name if name in PATHS else node.module


# Each part may import only from the levels after its own, and a module at the root from its own.
LEVELS = [
    ["__main__"],
    ["cli"],
    ["audit", "tables"],
    ["suites"],
    ["running"],
    ["cases"],
    ["gamma_renewal"],
    ["gamma_sum", "generalized", "combining", "quadratic_form", "quadratic_form_ratio", "renewal"],
    ["distributions"],
    ["float64", "balls"],
    ["protocols"],
    ["formulas", "certified"],
    ["exact_values"],
    ["parameters", "result", "rounding", "mpfs"],
    ["basics"],
    ["system"],
    ["errors", "version"],
]


@pytest.mark.parametrize("part", sorted({name.split(".")[1] for name in PATHS if "." in name}))
def test_imports_point_one_way(part):
    level = next(index for index, parts in enumerate(LEVELS) if part in parts)
    above = LEVELS[: level + 1] if (PACKAGE / part).is_dir() else LEVELS[:level]
    forbidden = {name for parts in above for name in parts} - {part}
    forbidden |= {"formulas": {"flint"}, "certified": {"mpmath"}}.get(part, set())
    members = [name for name in PATHS if name.split(".")[1:2] == [part]]
    paths = [name.removeprefix("precisecoga.").split(".") for m in members for name in imports(m)]
    assert not {path[0] for path in paths} & forbidden
    # These offer their neighbours only the names in their __init__.
    closed = {"cases", "running", "suites"} - {part}
    assert [path for path in paths if path[0] in closed and len(path) > 1] == []


@pytest.mark.parametrize("room", ["case_files", "matrix_files", "sources"])
def test_the_readers_share_only_what_is_below_them(room):
    members = [name for name in PATHS if name.startswith(f"precisecoga.cases.{room}.")]
    used = {part for member in members for name in imports(member) for part in name.split(".")}
    assert members and not used & {"case_files", "matrix_files"} - {room}


def test_no_imports_go_in_a_circle():
    graph = {name: set(imports(name)) & PATHS.keys() for name in PATHS}
    del graph["precisecoga"]  # Dask's workers import it only to ask for its version
    # The one exception: -y is a GeneralizedChiSquare, which is itself built on GammaSum.
    graph["precisecoga.combining"] -= {"precisecoga.gamma_sum", "precisecoga.generalized"}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) >= len(graph)


def test_heavy_libraries_load_lazily():
    code = "import sys, precisecoga.cli; print({'numpy', 'matplotlib', 'dask'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_the_wheel_holds_the_suites(folder):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", folder, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder)
    for name in ("py.typed", "audit/targets/serve.R"):
        assert (folder / "precisecoga" / name).exists()
    code = "from precisecoga.tables import *; load_suite('edges'); print(suite_path('edges'))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).startswith(str(folder))


def test_only_the_owner_of_a_process_replaces_its_warning_filters():
    users = {name for name, path in PATHS.items() if "catch_warnings(" in path.read_text()}
    assert users == {"precisecoga.cli", "precisecoga.audit.targets.serving"}

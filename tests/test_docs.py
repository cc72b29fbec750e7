"""The manual's examples, its links and the notebooks."""

import doctest
import math
import os
import re
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient
from scipy.integrate import fixed_quad, quad
from scipy.optimize import brentq

from precisecoga.audit import Program, audit_callable
from precisecoga.tables import load_suite, suite_path
from tests.support import ROOT, cli

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


def require(tool):
    if not shutil.which(tool):
        pytest.skip(f"{tool} is not installed")


def pages_with(language):
    return [pytest.param(page, id=page.name) for page in PAGES if blocks(page, language)]


@pytest.mark.parametrize("page", pages_with("pycon"))
def test_python_examples_print_what_the_page_shows(folder, page):
    test = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, "", 0
    )
    assert doctest.DocTestRunner().run(test).failed == 0


@pytest.mark.parametrize("page", pages_with("console"))
def test_shell_examples_print_what_the_page_shows(folder, page, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.M)[1:]:
        line, expected = example.split("\n", 1)
        if ".R" in line or "Rscript" in line:
            require("Rscript")
        done = subprocess.run(line, shell=True, text=True, stdout=subprocess.PIPE)
        has_failed = expected.startswith(("FOUND", "FAILED")) and "| head" not in line
        assert done.returncode == has_failed, line
        assert done.stdout == expected


@pytest.mark.parametrize(
    ("language", "tool", "line"),
    [
        ("python", sys.executable, f"'{sys.executable}' loader.python"),
        ("r", "Rscript", "Rscript loader.r"),
        ("c", "cc", "cc -Wall -Werror loader.c -o loader && ./loader"),
    ],
    ids=["python", "r", "c"],
)
def test_each_loader_in_the_manual_reads_a_suite(folder, language, tool, line):
    require(tool)
    shutil.copy(suite_path("quick"), folder)
    (folder / f"loader.{language}").write_text(blocks(ROOT / "docs" / "format.md", language)[0])
    first_shapes = [float(row["shapes"].split()[0]) for row in load_suite("quick")]
    expected = f"{len(first_shapes)} {sum(first_shapes):.6e}\n"
    assert subprocess.check_output(line, shell=True, text=True) == expected


def test_the_programs_in_the_manual(folder):
    page = ROOT / "docs" / "other-languages.md"
    assert (
        textwrap.indent(blocks(page, "c")[0], "    ")
        in (ROOT / "examples/chi_square.c").read_text()
    )
    require("perl")
    (folder / "tail.pl").write_text(blocks(page, "perl")[0])
    report = audit_callable(Program("perl tail.pl"), "hypoexponential", functions=["sf"], rtol=1e-9)
    assert 0 < report.failed < report.rows


@pytest.mark.parametrize(
    "fault", ["", "got[1] <- got[1] * (1 + 2e-12)", "got[2] <- NaN", "got[3] <- 0"]
)
def test_the_testthat_snippet_fails_on_one_bad_row(folder, fault):
    require("Rscript")
    (folder / "fixtures").mkdir()
    flags = ["--df", 3, "--grid", "1:700:50", "--functions", "sf", "--inputs", "float64"]
    cli("table", *flags, "-o", "fixtures/truth.csv")
    snippet = blocks(ROOT / "docs" / "other-languages.md", "r")[0]
    (folder / "test-tail.R").write_text(snippet.replace("# your function here", f"; {fault}"))
    script = "testthat::test_file('test-tail.R', stop_on_failure = TRUE)"
    done = subprocess.run(["Rscript", "-e", script], capture_output=True, text=True)
    assert (done.returncode != 0) == bool(fault) == ("FAIL 1" in done.stdout), done.stderr


def test_the_recipes_print_what_quadrature_gives():
    def stage(x, shape, scale):
        return (x / scale) ** shape / x * math.exp(-x / scale) / math.gamma(shape)

    def density(x):
        return quad(lambda t: stage(t, 4, 1.25) * stage(x - t, 1.5625, 1.92), 0, x)[0]

    def beyond(v, power):
        return fixed_quad(np.vectorize(lambda x: x**power * density(x)), v, 90, n=30)[0]

    page = (ROOT / "docs" / "recipes.md").read_text("utf-8")
    tail_value, mode = map(float, re.findall(r"^\d+\.\d+$", page, re.M)[:2])
    v = brentq(lambda v: beyond(v, 0) - 0.01, 17, 19, xtol=1e-6)
    assert tail_value == pytest.approx(beyond(v, 1) / 0.01, 1e-5)
    assert density(mode - 1e-3) < density(mode) > density(mode + 1e-3)


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!https:)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)


def test_each_proof_names_its_code_and_its_tests():
    for section in (ROOT / "docs" / "proofs.md").read_text("utf-8").split("\n## ")[1:]:
        code, tests = re.search(r"\*Code:\*(.*)\*Tests:\*(.*)", section).groups()
        for folder, names in (("precisecoga", code), ("tests", tests)):
            for name in re.findall("`(.*?)`", names):
                assert (ROOT / folder / "certified" / name).is_file(), name


def test_formulas_are_written_so_that_github_shows_them_too():
    """It takes a backslash before punctuation for an escape. The site's build parses the rest."""
    for page in PAGES:
        prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text("utf-8"), flags=re.S)
        for line in prose.splitlines():
            parts = line.replace("$$", "$").split("$")
            assert len(parts) % 2, (page.name, line)
            for formula in parts[1::2]:
                assert not re.search(r"\\[^a-zA-Z]|<\S|\*", formula), (page.name, formula)
                assert formula.count("{") == formula.count("}"), (page.name, formula)


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda p: p.name)
def test_notebooks_run_and_draw_their_plots(folder, monkeypatch, path):
    def plots(notebook):
        outputs = (output for cell in notebook.cells for output in cell.get("outputs", []))
        return sum("image/png" in output.get("data", {}) for output in outputs)

    monkeypatch.setenv("PRECISECOGA_QUICK", "1")
    notebook = nbformat.read(path, 4)
    saved = plots(notebook)
    NotebookClient(notebook, timeout=300).execute()
    assert plots(notebook) == saved > 0

"""The manual's examples, its links and the notebooks."""

import doctest
import os
import re
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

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
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test).failed == 0


@pytest.mark.parametrize("page", pages_with("console"))
def test_shell_examples_print_what_the_page_shows(folder, page, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.M)[1:]:
        line, expected = example.split("\n", 1)
        if ".R" in line or "Rscript" in line:
            require("Rscript")
        done = subprocess.run(line, shell=True, text=True, stdout=subprocess.PIPE)
        printed = done.stdout
        assert done.returncode == (1 if expected.startswith(("FOUND", "FAILED")) else 0), line
        assert doctest.OutputChecker().check_output(expected, printed, doctest.ELLIPSIS), printed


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


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!https:)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)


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

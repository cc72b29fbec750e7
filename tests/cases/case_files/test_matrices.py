"""Matrices from flags and files, in tables and audits."""

import json
import shlex
import shutil
import sys

import numpy as np
import pandas as pd
import pytest

from precisecoga import QuadraticForm
from precisecoga.audit import Program, audit_callable, audit_file
from tests.support import DATA, cli, parse, rounded

A = np.array([[2.0, 1, 0], [1, -1.5, 4], [0, 3, 1]])
PLAIN = "2 1 0;1 -1.5 4;0 3 1"
NAMED = pd.DataFrame(A, list("xyz"), list("xyz"))
SAVED = {
    "savetxt": "# my matrix\n2.0e+00 1 0\n1 -1.5 4\n0 3 1\n",
    "repr": repr(A),
    "print": str(A),
    "json": json.dumps(A.tolist(), indent=1),
    "to_csv": pd.DataFrame(A).to_csv(),
    "to_csv, no index": pd.DataFrame(A).to_csv(index=False),
    "to_csv, no header": pd.DataFrame(A).to_csv(header=False),
    "to_csv, bare": pd.DataFrame(A).to_csv(header=False, index=False),
    "to_csv, names": NAMED.to_csv(),
    "to_csv, a named index": NAMED.rename_axis("asset").to_csv(),
    "to_json": NAMED.to_json(),
    "to_json, split": NAMED.to_json(orient="split"),
    "to_json, index": NAMED.to_json(orient="index"),
    "to_csv, years": NAMED.set_axis([2019, 2020, 2021], axis=1).to_csv(),
    "to_json, index of other names": NAMED.set_axis(list("abc"), axis=1).to_json(orient="index"),
    "a printed frame": str(pd.DataFrame(A)),
    "a printed frame with names": str(NAMED),
    "write.csv": '"","V1","V2","V3"\n"1",2,1,0\n"2",1,-1.5,4\n"3",0,3,1\n',
    "write.csv2": '"";"V1";"V2";"V3"\n"1";2;1;0\n"2";1;-1,5;4\n"3";0;3;1\n',
    "write.table": '"a" "b" "c"\n"a" 2 1 0\n"b" 1 -1.5 4\n"c" 0 3 1\n',
    "R's print": " [,1] [,2]\n[1,] 2 1.0\n[2,] 1 -1.5\n[3,] 0 3.0\n [,3]\n[1,] 0\n[2,] 4\n[3,] 1\n",
    "R's print with names": "  a    b c\na 2  1.0 0\nb 1 -1.5 4\nc 0  3.0 1\n",
    "MATLAB": "A =\n\n 1.0e+02 *\n\n 0.02 0.01 0\n 0.01 -0.015 0.04\n 0 0.03 0.01\n",
    "MATLAB's literal": "[2 1 0; 1 -1.5 4\n 0 3 1]",
    "a title": "The matrix of run 7\n\n2\t1\t0\n1\t(1.5)\t4\n0\t3\t1\n",
}


def cell(name, *flags):
    done = cli("table", *flags, "--x", 1, "--functions", "sf", "--digits", 5)
    assert done.exit_code == 0, done.stderr
    return [[*map(float, row.split())] for row in parse(done.stdout)[0][name].split(";")]


@pytest.mark.parametrize("name", SAVED)
def test_a_matrix_as_it_is_saved_or_printed(folder, name):
    (folder / "A").write_text(SAVED[name])
    found = np.array(cell("matrix", "--matrix", "@A"))
    assert (found + found.T == A + A.T).all()  # the form does not tell a matrix from its transpose


def test_whole_numbers_in_two_columns(folder):
    (folder / "A").write_text("2,1\n1,3\n")
    assert cell("matrix", "--matrix", "@A") == [[2, 1], [1, 3]]
    assert "--decimal" in cli("table", "--matrix", "@A", "--design", "@A").stderr


def test_a_design_keeps_its_shape(folder):
    design = pd.DataFrame([[0.0, 1], [1, 1], [5, 1]])
    np.save("0.npy", design)
    design.to_csv("1")
    design.to_csv("2", index=False)
    design.to_csv("3", index=False, header=False)
    design.astype(int).to_csv("4", index=False, header=False, sep=" ")
    design.to_json("5")
    for name in ("0.npy", *"12345"):
        assert cell("design", "--matrix", PLAIN, "--design", f"@{name}") == design.values.tolist()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1 2\n3\n", "A, line 2: this row of matrix has 1 entries"),
        ("1,2.5\n3,NaN\n", "A, line 2: entry 2 of matrix"),
        ("a,b,c\n1,2,NA\n3,4,NA\n", "entry 3 of matrix"),
        (",2.5,3\n4,5,6\n7,8,9\n", "line 1: entry 1 of matrix is empty"),
        ("1 2 3\n4 5 6\n", "matrix must be square"),
        (str(np.eye(40)), "left out"),
    ],
)
def test_a_bad_matrix_is_refused_with_its_place(folder, content, message):
    (folder / "A").write_text(content)
    done = cli("table", "--matrix", "@A")
    assert done.exit_code == 2 and message in done.stderr


def test_forms_and_ratios_in_one_file_make_a_table_that_verifies():
    done = cli("table", "--cases", DATA / "forms.jsonl")
    assert all(rounded(row["value"]) == rounded(row["expected"]) for row in parse(done.stdout))
    assert "OK: 44 of 44" in cli("verify", "-", stdin=done.stdout).stdout


def test_repair_and_default_grids():
    line = ["table", "--matrix", "-1,0;0,2", "--covariance", "1,1;1,0.9999999999", "--digits", 5]
    assert "--repair" in cli(*line).stderr
    done = cli(*line, "--repair")
    rows = parse(done.stdout)
    assert len(rows) == 200 and rows[0]["matrix"] == "-1 0;0 2" and "repaired" in rows[0]["note"]
    assert cli("verify", "-", "--sample", 3, stdin=done.stdout).exit_code == 0
    rows = parse(cli("table", "--numerator", "1,1;1,0", "--digits", 3).stdout)
    assert {row["function"] for row in rows} == {"cdf", "sf"} and float(rows[0]["value"]) < 0.1


def test_in_older_files_these_titles_stay_labels():
    done = cli("table", "--cases", "-", stdin="function,weights,mean,matrix,x\nsf,1,3,1 2;3 4,1")
    assert parse(done.stdout)[0]["value"].startswith("0.3173105")


def ours(function, matrix, linear, constant, mean, covariance, x):
    given = {"linear": linear, "constant": constant, "mean": mean, "covariance": covariance}
    return getattr(QuadraticForm(matrix=matrix, **given).float64, function)(x)


def test_audits_of_files_and_callables(folder):
    report = audit_callable(ours, "forms", max_ulps=0.5, functions=["sf"])
    assert report.passed and report.rows == 24
    narrow = audit_callable(lambda matrix, mean, x: 0.5, "forms", functions=["sf"])
    assert narrow.rows == 6 and "it takes no covariance" in narrow.skipped_because
    (folder / "r.csv").write_text(f"function,matrix,x,value\nsf,{PLAIN},1,0.25")
    (row,) = audit_file("r.csv", rtol=1e-3).worst
    printed = parse(cli(*shlex.split(row.command)[1:]).stdout)
    assert row.failed and rounded(printed[0]["value"], 30) == rounded(row.truth, 30)


@pytest.mark.parametrize("language", ["r", "program"])
def test_matrices_reach_other_languages_by_rows(folder, language):
    (folder / "c.csv").write_text(f"numerator,design,x\n{PLAIN},1 5;1 6;1 8,1\n")
    (folder / "lib.R").write_text(
        "f <- function(x, numerator, design) design[3, 2] / numerator[2, 3]"
    )
    (folder / "lib.py").write_text(
        "print('design numerator x', flush=True)\nwords = input().split()\n"
        "print(2 * (words[:11] == '3 2 1 5 2 1 6 2 1 8 3'.split()), flush=True)"
    )
    if language == "r" and not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    target = "lib.R:f" if language == "r" else Program([sys.executable, "lib.py"])
    assert audit_callable(target, cases="c.csv", functions=["sf"]).details[0].value == "2"


def test_a_hunt_exports_matrices_that_a_table_reads():
    cases = cli("hunt", "--export", 5, "--family", "quadratic-form").stdout
    assert len(parse(cli("table", "--cases", "-", "--digits", 5, stdin=cases).stdout)) == 5

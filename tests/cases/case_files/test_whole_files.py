"""A file behind `@FILE` is read whole, or refused."""

import gzip
import subprocess
import sys
from collections import Counter

import numpy as np
import openpyxl
import pandas as pd
import pytest

from checks import saved_files
from precisecoga import GammaSum, QuadraticForm
from tests.support import cli, mp, parse, rounded

S = "4 1 0.5;1 3 -2;0.5 -2 9"
COVARIANCE = ",a,b,c\na,4,1,0.5\nb,1,3,-2\nc,0.5,-2,9\n"
AT_ONE = ("--x", 1, "--functions", "sf", "--digits", 5)


def table(folder, *flags, **files):
    for name, content in files.items():
        (folder / name).write_text(content)
        flags += (f"--{name}", f"@{name}")
    return cli("table", *flags, *AT_ONE)


def cells(done):
    assert done.exit_code == 0, done.stderr
    return parse(done.stdout)[0]


def test_random_files_from_the_real_writers(folder):
    files = saved_files.write_files(folder, 300, seed=1)
    verdicts = Counter(map(saved_files.verdict, files))
    assert verdicts["MISREAD"] == 0 and verdicts["refused"] < 0.02 * verdicts["read"]


@pytest.mark.parametrize(
    "content",
    [
        "4\n1 3\n0.5 -2 9\n",
        "4 1 0.5\n3 -2\n9\n",
        "4,,\n1,3,\n0.5,-2,9\n",
        "4,1,0.5\n,3,-2\n,,9\n",
        ",a,b,c\na,4\nb,1,3\nc,0.5,-2,9\n",
        '"","a","b","c"\n"a",4,1,0.5\n"b",NA,3,-2\n"c",NA,NA,9\n',
        "    a  b c\na   4     \nb   1  3  \nc 0.5 -2 9\n",
        "S = [4 1 0.5; 1 3 -2; 0.5 -2 9];\n",
        "% by hand\nS = [\n  4, 1, ...\n 0.5\n  1, 3, -2\n  0.5, -2, 9\n];\n",
        "S <- structure(c(4, 1, 0.5, 1, 3, -2, 0.5, -2, 9), .Dim = c(3L, 3L))",
        "%%MatrixMarket matrix array real symmetric\n% c\n3 3\n4\n1\n0.5\n3\n-2\n9\n",
        "Covariance 2024\n4 1 0.5\n1 3 -2\n0.5 -2 9\n",
        "Table 3: 36 months\n4,1,0.5\n1,3,-2\n0.5,-2,9\n",
        "abc,4,1,0.5\n\ndef,1,3,-2\nghi,0.5,-2,9\n",
        "(Intercept),x,z\n4,1,0.5\n1,3,-2\n0.5,-2,9\n",
        ",0.25,0.5,1\n0.25,4,1,0.5\n0.5,1,3,-2\n1,0.5,-2,9\n",
        "year,2019,2020,2021\n2019,4,1,0.5\n2020,1,3,-2\n2021,0.5,-2,9\n",
        "c,b,a,\n0.5,1,4,a\n-2,3,1,b\n9,-2,0.5,c\n",
        ",c,a,b\na,0.5,4,1\nb,-2,1,3\nc,9,0.5,-2\n",
        '"","X3c","a.1","b"\n"a-1",0.5,4,1\n"b",-2,1,3\n"3c",9,0.5,-2\n',
    ],
)
def test_ordinary_matrices_are_read_whole(folder, content):
    assert cells(table(folder, "--matrix", "identity", covariance=content))["covariance"] == S


@pytest.mark.parametrize(
    "content",
    [
        "c(a = 3, `b c` = 1.5)",
        "  a   b \n3.0 1.5 ",
        "  7   9 \n  3 1.5 ",
        "alpha,3\n\nbeta,1.5\n",
        "Chromosome 22\n3\n1.5\n",
        "Eigenvalues of run 7\n3\n1.5\n",
        "w = [3 1.5];",
        "weight1,weight2\n3,1.5\n",
    ],
)
def test_ordinary_lists_are_read_whole(folder, content):
    assert [*map(float, cells(table(folder, weights=content))["weights"].split())] == [3, 1.5]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"weights": "a,NA\nb,2.5\nc,1.5\n"}, "line 1: an entry is not a number: 'NA'"),
        ({"weights": "name,w\na,oops\nb,2.5\n"}, "line 2: an entry is not a number"),
        ({"weights": "a,about 3.5\nb,2.5\n"}, "line 1: an entry is not a number"),
        ({"matrix": ",a,b\na,4,1\nb,1,3\nc,0.5,-2\n"}, "must be square"),
        ({"matrix": "4,1\n1,3\n0.5,-2\n"}, "must be square"),
        ({"weights": "a,\nb,2.5\nc,1.5\n"}, "line 1: an entry is empty"),
        ({"weights": "a 1.5\n#b 2\nc 3\n"}, "may be a label"),
        ({"weights": 'structure(1:2, levels = c("a", "b"), class = "factor")'}, "'levels'"),
        ({"matrix": S, "design": "g,x\nm,1\nf,2\nm,4\n"}, "line 2: entry 1 of design"),
        ({"matrix": S, "design": "X,y\n1,1\n2,2\n3,4\n"}, "could be a trend"),
        ({"matrix": "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 5\n"}, "promises 2"),
        ({"matrix": "%%MatrixMarket matrix array complex general\n1 1\n1 1\n"}, "no real"),
        ({"matrix": S, "covariance": COVARIANCE, "mean": "b,1\na,2\nc,3"}, "order is in doubt"),
        ({"matrix": COVARIANCE, "mean": "b,1\na,2\nd,3"}, "cannot be matched"),
        ({"matrix": COVARIANCE, "covariance": "b,a,c\n1,0,0\n0,2,0\n0,0,3"}, "label its rows"),
    ],
)
def test_doubt_is_refused(folder, files, message):
    done = table(folder, **files)
    assert done.exit_code == 2 and message in done.stderr


def test_a_sparse_matrix_market_file(folder):
    content = "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 5\n2 2 7\n"
    assert cells(table(folder, matrix=content))["matrix"] == "5 0;0 7"


@pytest.mark.parametrize(
    ("content", "design"),
    [
        ("  a\nr 1\ns 1\nt 1\n  b\nr 2\ns 7\nt 5\n", "1 2;1 7;1 5"),
        ("Unnamed: 0,a\n0,2\n1,7\n2,5\n", "2;7;5"),
        ("id,a\n1,2\n2,7\n3,5\n", "2;7;5"),
        ("trend,a\n1,2\n2,7\n3,5\n", "1 2;2 7;3 5"),
        ("1 2\n2 7\n3 5\n", "1 2;2 7;3 5"),
        ("a,b\nTRUE,2\nFALSE,7\nTRUE,5\n", "1 2;0 7;1 5"),
        (pd.DataFrame({"a": [2, 7, 5]}).to_json(orient="table"), "2;7;5"),
    ],
)
def test_a_design_has_its_own_columns_and_no_others(folder, content, design):
    assert cells(table(folder, "--matrix", S, design=content))["design"] == design


def test_labels_are_matched_and_what_was_left_out_is_said(folder):
    mean = "My means\nname,mean\nc,3\na,1\nb,2\n"
    done = table(folder, "--matrix", "identity", covariance=COVARIANCE, mean=mean, linear="7\n7\n7")
    assert (cells(done)["mean"], cells(done)["covariance"]) in [
        ("1 2 3", S),
        ("3 1 2", "9 0.5 -2;0.5 4 1;-2 1 3"),
    ]
    assert (
        "covariance from covariance is 3 by 3; left out the column labels 'a, b, c'" in done.stderr
    )
    assert "mean from mean is 3 long; left out the title 'My means'" in done.stderr
    assert cli("verify", "-", stdin=done.stdout).exit_code == 0
    assert cells(table(folder, matrix=COVARIANCE, mean="z,3\ny,1\nx,2"))["mean"] == "3 1 2"


def test_pandas_objects_go_by_position_with_a_warning():
    frame, mean = pd.DataFrame(np.diag([1, 2]), [*"ab"], [*"ab"]), pd.Series([0, 3], [*"ba"])
    with pytest.warns(
        UserWarning, match=r"matrix has \['a', 'b'\] where the index of mean has \['b'"
    ):
        assert QuadraticForm(matrix=frame, mean=mean).mean() == 21


def test_archives_and_workbooks(folder):
    np.savez("many.npz", near=np.eye(2, dtype=bool), w=[3, 1.5])
    assert "it has near, w" in table(folder, "--matrix", "@many.npz").stderr
    assert cells(table(folder, "--matrix", "@many.npz:near"))["matrix"] == "1 0;0 1"
    with pd.ExcelWriter("book.xlsx") as book:
        frame = pd.DataFrame([[2, 0.1], [0.1, 3]], [*"ab"], [*"ab"])
        frame.to_excel(book, sheet_name="S", startrow=2, startcol=1)
        cases = pd.DataFrame({"function": "sf", "df": [2], "x": 0.1})
        cases.to_excel(book, sheet_name="my cases", index=False)
    assert cells(table(folder, "--matrix", "@book.xlsx:S"))["matrix"] == "2 0.1;0.1 3"
    line = ["table", "--cases", "book.xlsx:my cases"]
    assert rounded(cells(cli(*line))["value"]) == rounded(mp.exp(-mp.one / 20))
    assert "is an input" in cli(*line, "-o", "book.xlsx").stderr
    book = openpyxl.Workbook()
    for row in (["function", "df", "ncp", "x"], ["sf", 1, "=1+1", 1]):
        book.active.append(row)
    book.save("unsaved.xlsx")
    assert "line 2: a formula has no value" in cli("table", "--cases", "unsaved.xlsx").stderr


def test_rds_and_mat_files_name_their_conversion(folder):
    (folder / "a.rds").write_bytes(gzip.compress(b"X\n\0\0\0\3"))
    (folder / "a.mat").write_bytes(b"MATLAB 5.0 MAT-file")
    assert "dput(readRDS(" in table(folder, "--matrix", "@a.rds").stderr
    assert "dlmwrite(" in table(folder, "--matrix", "@a.mat").stderr


def test_a_term_of_shape_0_and_scale_0_is_absent(folder):
    for sizes in ("scales", "rates"):
        assert GammaSum(shapes=[0, 2], **{sizes: [0, 1]}).shapes == (2,)
        assert cells(table(folder, "--shapes", "1,0", f"--{sizes}", "1,0"))["value"] == "0.36788"
    assert "scales[1] must be positive" in table(folder, "--shapes", 1, "--scales", "1,0").stderr


def test_a_row_of_cases_above_the_header_is_no_title():
    done = cli("table", "--cases", "-", stdin="sf,1,2\nfunction,df,x\nsf,1,3\n")
    assert "line 1: a row of cases stands above the header" in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="it caps the memory as Linux does")
@pytest.mark.parametrize("name", ["a.npy", "a.csv", "a.json", "a.mtx"])
def test_a_matrix_past_the_limit_is_refused_from_its_first_row(folder, name):
    np.lib.format.open_memmap("a.npy", "w+", float, (20_000, 20_000))
    row = ",".join(["0.5"] * 3000)
    (folder / "a.csv").write_text(f"{row}\n" * 3000)
    (folder / "a.json").write_text("[" + f"[{row}]," * 2999 + f"[{row}]]")
    (folder / "a.mtx").write_text("%%MatrixMarket matrix coordinate real general\n99999 99999 0\n")
    script = (
        "import numpy, resource; from precisecoga.cli import main; "
        "used = int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize(); "
        "resource.setrlimit(resource.RLIMIT_AS, (used + 10**8,) * 2); main()"
    )
    command = [sys.executable, "-c", script, "table", "--matrix", f"@{name}"]
    assert b"past the limit" in subprocess.run(command, capture_output=True).stderr

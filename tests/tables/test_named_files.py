"""Tables whose cells name the file of a large matrix."""

import os
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from precisecoga import LimitExceeded, QuadraticForm
from precisecoga.basics import limits
from precisecoga.tables import write_table
from tests.support import cli, mp, parse

pytestmark = pytest.mark.filterwarnings("ignore:matrix from")

FLAGS = ["--matrix", "@data/A.npz:A", "--x", "4,8", "--functions", "sf"]


@pytest.fixture
def named(folder, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ENTRIES_IN_A_CELL", 8)
    for name in ("data", "out", "far/away"):
        (folder / name).mkdir(parents=True)
    np.savez("data/A.npz", A=np.diag([2.0, 2, 0]), B=np.eye(3))
    assert cli("table", *FLAGS, "-o", "out/t.csv").exit_code == 0


def path_in(table, column="matrix"):
    return parse(Path(table).read_text())[0][column].split()[0]


@pytest.mark.parametrize(
    "line", ["table --cases out/t.csv -o data/A.npz", "audit out/t.csv --html data/A.npz"]
)
def test_no_output_replaces_a_named_matrix(named, line):
    before = Path("data/A.npz").read_bytes()
    done = cli(*line.split())
    assert done.exit_code == 2 and "is an input" in done.stderr
    with pytest.raises(ValueError, match="is an input"):
        write_table("out/t.csv", "data/A.npz")
    assert Path("data/A.npz").read_bytes() == before


def test_a_new_table_names_the_files_from_its_own_folder(named):
    cli("table", "--cases", "out/t.csv", "-o", "t.csv")
    cli("table", "--cases", "t.csv", "--covariance", "@data/A.npz:B", "-o", "far/away/t.csv")
    assert path_in("t.csv") == "file:data/A.npz:A"
    assert path_in("far/away/t.csv", "covariance") == "file:../../data/A.npz:B"
    os.chdir("out")
    assert cli("verify", "../t.csv", "../far/away/t.csv").exit_code == 0


@pytest.mark.parametrize("source", [FLAGS, ["--cases", "out/t.csv"]], ids=["flags", "cases"])
@pytest.mark.parametrize("output", ["link/t.csv", "link.csv"])
def test_a_table_written_through_a_link(named, source, output):
    with suppress(OSError):
        Path("link").symlink_to("far/away", target_is_directory=True)
        Path("link.csv").symlink_to("far/away/t.csv")
    if not Path("link.csv").is_symlink():
        pytest.skip("this system makes no symbolic links")
    assert cli("table", *source, "-o", output).exit_code == 0
    os.chdir("out")
    assert cli("verify", f"../{output}", "../far/away/t.csv").exit_code == 0


def test_only_arrays_go_past_the_order_of_text(folder):
    np.save("wide.npy", np.diag([2.0, 2] + [0] * 2000))
    done = cli("table", "--matrix", "@wide.npy", "--x", "4", "--functions", "sf", "-o", "t.csv")
    assert float(parse((folder / "t.csv").read_text())[0]["nearest_double"]) == float(mp.exp(-1))
    assert done.exit_code == cli("verify", "t.csv").exit_code == 0
    assert cli("audit", "t.csv", "--column", "nearest_double", "--max-ulps", 0.5).exit_code == 0
    (folder / "wide.csv").write_text(("0," * 2001 + "0\n") * 2002)
    assert ".npy" in cli("table", "--matrix", "@wide.csv", "--x", "4").output
    with pytest.raises(LimitExceeded, match="5,000"):
        QuadraticForm(matrix=np.broadcast_to(1.0, (5001, 5001)))

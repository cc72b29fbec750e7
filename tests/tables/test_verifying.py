"""`verify`, on shipped tables, a user's own, and foreign ones."""

import hashlib
import json
import shutil

import pytest

from precisecoga.tables import load_suite, verify
from tests.support import DATA, ROOT, cli

TABLES = ROOT / "reference_tables"


@pytest.mark.parametrize("column", ["value", "nearest_double", "error_bound", "x"])
def test_verify_names_a_changed_row_under_a_matching_checksum(folder, column):
    shutil.copytree(TABLES, "copy")
    file, old = folder / "copy" / "ordinary.csv", load_suite("ordinary")[40][column]
    new = {
        "value": old[:-1] + str((int(old[-1]) + 1) % 10),
        "nearest_double": repr(float(old) * (1 + 2**-52)),
        "error_bound": "1e-90",
        "x": "-" + old,
    }[column]
    lines = file.read_text().split("\n")
    lines[41] = lines[41].replace(f",{old},", f",{new},")
    file.write_text("\n".join(lines))
    assert "SHA-256" in verify(file, sample=1).problems[0]
    manifest = json.loads((TABLES / "manifest.json").read_text())
    manifest["files"][file.name]["sha256"] = hashlib.sha256(file.read_bytes()).hexdigest()
    (folder / "copy" / "manifest.json").write_text(json.dumps(manifest))
    done = cli("verify", file)
    assert (
        done.exit_code == 1 and "line 42 (row 41)" in done.stdout and "problems: 1" in done.stdout
    )


def test_verify_notices_missing_files_and_later_formats(folder):
    shutil.copytree(TABLES, "copy")
    (folder / "copy" / "quick.csv").rename("copy/other.csv")
    assert len(verify("copy", sample=1).problems) == 2
    (folder / "copy" / "manifest.json").write_text('{"format_version": 99}')
    assert "upgrade" in cli("verify", "copy").stderr


@pytest.mark.parametrize(
    "flags",
    [
        "--digits 7 --inputs float64 --x 0.1,0,inf --functions pdf,logsf",
        "--method barnabani --x 0,2",
        "--method mathai --terms 5 --x 0,2 --functions cdf",
        "--method inversion --x 2 --functions cdf --digits 8",
        "--weights 0.1,0.9 --scales 4,0.3 --t 10 --n 3 --functions pmf,mean",
    ],
)
def test_a_users_own_table_verifies(folder, flags):
    assert cli("table", *flags.split(), "-o", "own.csv").exit_code == 0
    assert verify("own.csv").problems == []


def test_a_foreign_table_is_checked_to_the_digits_that_it_shows():
    table = (DATA / "cases.csv").read_text().replace("expected", "value")
    assert cli("verify", "-", stdin=table).exit_code == 0
    assert (
        cli("verify", "-", stdin="function,shapes,scales,x,value\nsf,1,1,1,0.3678").exit_code == 1
    )


def test_tables_of_format_one_still_open():
    found = verify(DATA / "format1")
    assert (found.checksums, found.recomputed, found.problems) == (1, 68, [])


def test_a_row_without_any_parameter_is_one_more_wrong_row(folder):
    (folder / "t.csv").write_text("function,matrix,x,value\nsf,1,0,1\nTotal,,0,1\n")
    (problem,) = verify("t.csv").problems
    assert "line 3" in problem and "totals" in problem

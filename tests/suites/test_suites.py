"""The shipped tables, and `precisecoga verify`."""

import hashlib
import json
import shutil
from dataclasses import replace
from fractions import Fraction

import pandas as pd
import pytest

from precisecoga import GammaSum, rounding
from precisecoga.cases.model import cases_from
from precisecoga.cases.options import Options
from precisecoga.formulas import kummer
from precisecoga.running.answering import answer
from precisecoga.suites import witness
from precisecoga.suites.catalogue import SUITES
from precisecoga.suites.confirming import Unconfirmed, confirm
from precisecoga.tables import load_suite, suite_names, suite_path, verify, write_table
from tests.support import DATA, ROOT, cli, mp, parse

TABLES = ROOT / "reference_tables"


def test_a_sample_of_the_shipped_tables():
    done = cli("verify", TABLES, "--sample", 40)
    assert done.exit_code == 0 and f"checksums: {len(SUITES)}" in done.stdout
    assert suite_names() == list(SUITES)
    assert sum(file.stat().st_size for file in TABLES.iterdir()) < 5_000_000


@pytest.mark.parametrize("name", SUITES)
def test_each_suite_has_its_inputs_as_exact_doubles(name):
    rows, inputs = load_suite(name), list(SUITES[name].rows())
    assert [{key: row[key] for key in inputs[0]} for row in rows] == inputs
    for row in rows:
        assert row["confirmed_by"] and row["status"] == "certified"
        assert float(row["value"]) == float(row["nearest_double"])
    texts = {row[key] for row in inputs for key in row if key not in ("regime", "function")}
    for number in set(" ".join(texts).replace(";", " ").split()) - {"inf", "-inf"}:
        assert Fraction(number) == Fraction(float(number))
    axis = "x" if "x" in rows[0] else "t"
    # The default parser of older versions can miss a double.
    is_old = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
    frame = pd.read_csv(suite_path(name), **({"float_precision": "round_trip"} if is_old else {}))
    assert frame[axis].tolist() == [float(row[axis]) for row in rows]
    assert frame["value"].dtype == float


@pytest.mark.parametrize("name", ["ordinary", "paper-h", "edges", "hypoexponential"])
def test_regenerating_gives_the_same_bytes(folder, name):
    assert cli("table", "--suite", name, "-o", "new").exit_code == 0
    assert (folder / "new" / f"{name}.csv").read_bytes() == suite_path(name).read_bytes()
    assert verify("new", sample=1).checksums == 1


@pytest.mark.parametrize("name", SUITES)
def test_the_shipped_bytes_are_todays(folder, name):
    # The method column records the route, so a change in tuning shows here.
    write_table(suite_path(name), "again.csv")
    for old, new in zip(load_suite(name), parse((folder / "again.csv").read_text()), strict=True):
        assert {key: new[key] for key in old} == old


def test_a_disagreement_stops_the_generation(folder, monkeypatch):
    right = kummer.density
    monkeypatch.setattr(kummer, "density", lambda *given: right(*given) + 1e-48)
    done = cli("table", "--suite", "ordinary", "-o", "new")
    assert done.exit_code == 1 and "disagrees" in done.stderr
    assert not list((folder / "new").iterdir())


@pytest.mark.parametrize("name", ["ordinary", "quantiles", "paper-h", "paper-renewal"])
def test_the_witness_does_not_share_our_rounding(folder, monkeypatch, name):
    def off_by_one(*given, right=rounding._round_ratio):
        mantissa, exponent, is_exact = right(*given)
        return mantissa + (given[2] == 50), exponent, is_exact

    monkeypatch.setattr(rounding, "_round_ratio", off_by_one)
    done = cli("table", "--suite", name, "-o", "new")
    assert done.exit_code == 1 and "disagrees" in done.stderr


@pytest.mark.parametrize("name", ["paper-figure1", "paper-h", "quantiles", "edges"])
def test_confirmation_notices_a_last_digit(name):
    row = load_suite(name)[3]
    case = next(cases_from([row]).asked_with(Options()))[1]
    (result,) = answer([case])
    assert confirm(case, result) == row["confirmed_by"]
    wrong = result._rounded._replace(mantissa=result._rounded.mantissa + 1)
    with pytest.raises(Unconfirmed):
        confirm(case, replace(result, _rounded=wrong))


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
        "--method inversion --x 2 --functions cdf",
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


def test_listing_and_exporting():
    assert "paper-table1" in cli("table", "--list-suites").stdout
    rows = parse(cli("table", "--suite", "quick", "--inputs-only").stdout)
    assert len(rows) == len(load_suite("quick")) and {row["value"] for row in rows} == {""}


def test_the_witness_reads_exponents_past_the_decimal_module():
    result = GammaSum(shapes=1, scales=1).evaluate("sf", 10**25, 20)
    for factor, is_right in (("1", True), ("1.000000000000000001", False), ("10", False)):
        truth = mp.exp(-(10**25)) * mp.mpf(factor)
        assert witness.agrees(lambda *_, truth=truth: truth, "sf", 10**25, result) == is_right


def test_a_row_without_any_parameter_is_one_more_wrong_row(folder):
    (folder / "t.csv").write_text("function,matrix,x,value\nsf,1,0,1\nTotal,,0,1\n")
    (problem,) = verify("t.csv").problems
    assert "line 3" in problem and "totals" in problem

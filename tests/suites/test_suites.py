"""The shipped tables, and `precisecoga verify`."""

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
from tests.support import ROOT, cli, mp, parse

TABLES = ROOT / "reference_tables"


def test_a_sample_of_the_shipped_tables():
    done = cli("verify", TABLES, "--sample", 2)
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


def test_listing_and_exporting():
    assert "paper-table1" in cli("table", "--list-suites").stdout
    rows = parse(cli("table", "--suite", "quick", "--inputs-only").stdout)
    assert len(rows) == len(load_suite("quick")) and {row["value"] for row in rows} == {""}


def test_the_witness_reads_exponents_past_the_decimal_module():
    result = GammaSum(shapes=1, scales=1).evaluate("sf", 10**25, 20)
    for factor, is_right in (("1", True), ("1.000000000000000001", False), ("10", False)):
        truth = mp.exp(-(10**25)) * mp.mpf(factor)
        assert witness.agrees(lambda *_, truth=truth: truth, "sf", 10**25, result) == is_right

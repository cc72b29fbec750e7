"""What the failed rows share, and the flags that leave them out."""

import json
import random

import pytest
from scipy import special

from precisecoga import GammaSum, GeneralizedChiSquare
from precisecoga.audit import Domain, audit_callable, audit_file, hunt
from tests.support import cli

HEADER = "function,weights,df,x,value\n"
FLAWS = {
    "a negative weight": lambda weights, df: min(weights) < 0,
    "a df that is not whole": lambda weights, df: any(k % 1 for k in df),
    "equal weights": lambda weights, df: len({*weights}) < len(weights),
}


@pytest.fixture(scope="module")
def rows():
    rng, found = random.Random(1), []
    for _ in range(80):
        weights = [rng.choice([1, 2, 3]), rng.choice([1, 2, 3, -1])]
        df, x = [rng.choice([1, 2, 4, 2.5]), 2], rng.choice([2, 3, 5])
        found.append((weights, df, x, float(GeneralizedChiSquare(weights=weights, df=df).sf(x))))
    return found


def write(path, rows, is_wrong):
    lines = (
        f"sf,{w[0]} {w[1]},{df[0]} {df[1]},{x},{0.999 if is_wrong(w, df) else value!r}\n"
        for w, df, x, value in rows
    )
    path.write_text(HEADER + "".join(lines))


@pytest.mark.parametrize("trait", FLAWS)
def test_the_trait_stands_under_the_headline_and_its_flag_ends_the_failures(folder, rows, trait):
    write(folder / "a.csv", rows, FLAWS[trait])
    count = sum(FLAWS[trait](weights, df) for weights, df, *_ in rows)
    flags = ["audit", "a.csv", "--rtol", "1e-10", "--worst", 0]
    assert cli(*flags).stdout.splitlines()[1].startswith(f"All {count} rows with {trait} failed.")
    (shared,) = json.loads(cli(*flags, "--json").stdout)["shared"]
    assert (shared["trait"], shared["failed"], shared["other_failed"]) == (trait, count, 0)
    assert cli(*flags, *shared["flag"].split()).stdout.startswith("PASSED")


def test_two_causes_are_told_apart(folder, rows):
    first, second, _ = FLAWS.values()
    write(folder / "a.csv", rows, lambda *lists: first(*lists) or second(*lists))
    assert {s.trait for s in audit_file("a.csv", rtol=1e-10).shared} == {*list(FLAWS)[:2]}


@pytest.mark.parametrize("share", [0.05, 0.3, 0.9, 1])
def test_failures_that_share_nothing_get_no_explanation(folder, rows, share):
    rng = random.Random(2)
    write(folder / "a.csv", rows, lambda *_: rng.random() < share)
    report = audit_file("a.csv", rtol=1e-10, worst=0)
    assert report.failed and not report.shared and "remaining" not in str(report)


def test_a_threshold_may_hold_for_one_function_alone(folder):
    xs = range(5, 200, 5)
    lines = [f"sf,1,2,{x},{1 - special.chdtr(2, x):.17g}\n" for x in xs]
    lines += [f"pdf,1,2,{x},{special.chdtrc(2, x) / 2:.17g}\n" for x in xs]
    (folder / "a.csv").write_text(HEADER + "".join(lines))
    (shared,) = audit_file("a.csv", rtol=1e-9, worst=0).shared
    assert shared.trait.startswith("the function sf and ") and shared.other_failed == 0


def test_distinct_rates_in_an_audit_and_a_hunt():
    def fussy(x, rates):
        if len({*rates}) < len(rates):
            raise ValueError("equal rates")
        return float(GammaSum(shapes=[1] * len(rates), rates=rates).cdf(x))

    bounds = {"terms": (2, 3), "rates": (0.1, 10), "min_probability": 1e-9}
    options = {"functions": ["cdf"], "rtol": 1e-9}
    found = hunt(fussy, budget=100, domain=Domain(**bounds), **options)
    assert [(s.trait, s.flag) for s in found.shared] == [("equal rates", "--distinct")]
    assert found.to_dict()["shared"][0]["trait"] == "equal rates"
    assert hunt(fussy, budget=60, domain=Domain(distinct=True, **bounds), **options).passed
    assert audit_callable(fussy, domain=Domain(distinct=True, **bounds), **options).passed

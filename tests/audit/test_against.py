"""A formula's exact value as the truth. The stand-ins are written from the paper, in doubles."""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.special import gammaln

from precisecoga.audit import Domain, audit_callable, audit_file
from tests.support import cli

MILD = Domain(min_probability=1e-8, terms=(1, 4), shapes=(0.5, 8))


def moschopoulos(terms):
    def density(x, shapes, scales):
        shapes, scales = np.array(shapes), np.array(scales)
        least = scales.min()
        powers = [shapes @ (1 - least / scales) ** k for k in range(terms + 1)]
        weights = [np.prod((least / scales) ** shapes)]
        for k in range(1, terms + 1):
            weights.append(sum(powers[i] * weights[k - i] for i in range(1, k + 1)) / k)
        return weights @ stats.gamma.pdf(x, shapes.sum() + np.arange(terms + 1), scale=least)

    return density


def barnabani(slip):
    def density(x, shapes, scales):
        shapes, scales = np.array(shapes), np.array(scales)
        least, k = scales.min(), np.arange(600)
        odds = scales / least - 1
        mean, variance = shapes @ odds, shapes @ (odds * (1 + odds))
        third = shapes @ (odds * (1 + odds) * (1 + 2 * odds))
        excess = 3 * variance**2 - mean * third
        if len(set(scales)) < 3 or excess <= 0 or excess**2 < 4.01 * mean * variance**3:
            raise NotImplementedError("no three moments to match")
        d_squared = (excess**2 - slip) / (mean * variance**3)
        p = 1 - 4 / (math.sqrt(d_squared) + math.sqrt(d_squared - 4)) ** 2
        rest = math.sqrt(mean / variance * (1 - p))
        size, trials = mean * rest / p, mean * rest / p + k * (1 - rest) / p
        ways = gammaln(trials) - gammaln(trials - k + 1) - gammaln(k + 1)
        weights = size * np.exp(ways + k * math.log(p) + (trials - k) * math.log1p(-p))
        return weights @ stats.gamma.pdf(x, shapes.sum() + k, scale=least)

    return density


@pytest.fixture
def cases(folder):
    rows = [
        f"{a} 2 0.5,1 {b} 9,{x}" for a in (0.2, 2, 20) for b in (1.25, 1.5) for x in (5, 30, 60)
    ]
    (folder / "c.csv").write_text("\n".join(["shapes,scales,x", *rows]))
    return {"cases": "c.csv", "functions": "pdf", "rtol": 1e-10}


def test_a_right_barnabani_passes_and_one_with_a_slip_fails(cases):
    right = audit_callable(barnabani(0), against="barnabani", **cases)
    assert right.rows >= 6 and not right.failed
    assert "against barnabani" in str(right).partition("\n")[0]
    assert right.to_dict()["against"] == "barnabani"
    assert audit_callable(barnabani(2), against="barnabani", **cases).failed
    assert audit_callable(barnabani(0), **cases).failed == right.rows


def test_a_series_cut_one_term_early_fails_on_the_default_rows():
    asked = {"against": "moschopoulos", "series_terms": 8, "rtol": 1e-10, "domain": MILD}
    right = audit_callable(moschopoulos(8), functions="pdf", **asked)
    assert right.rows >= 20 and right.passed and "terms 0 to 8" in str(right)
    assert audit_callable(moschopoulos(7), functions="pdf", **asked).failed


def test_a_table_of_a_formula_gets_a_notice_until_the_flag_is_given(folder):
    series = ("--method", "moschopoulos", "--terms", "3", "--functions", "pdf", "--x", "2,5")
    cli("table", "--shapes", "1,2", "--scales", "1,4", *series, "-o", "t.csv")
    plain = audit_file("t.csv", rtol=1e-10)
    assert plain.failed == 2 and any("--against" in note for note in plain.notes)
    done = cli("audit", "t.csv", "--rtol", "1e-10", "--against", "moschopoulos")
    assert done.exit_code == 0 and "--against" not in done.output


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"against": "barnabany"}, "unknown formula"),
        ({"against": "certified"}, "unknown formula"),
        ({"series_terms": 3}, "--against"),
    ],
)
def test_a_bad_formula_is_refused(asked, message):
    with pytest.raises(ValueError, match=message):
        audit_callable(moschopoulos(3), functions="pdf", **asked)

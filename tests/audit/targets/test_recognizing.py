"""What we learn from easy cases, and what we say of parameters that kept their defaults."""

import math

import pytest
from scipy import special

from precisecoga.audit import audit_callable, hunt

ROWS = "function,shapes,scales,x\n" + "".join(f"cdf,{k}.5,2,{k + 1}\n" for k in range(6))


@pytest.fixture(autouse=True)
def case_files(folder):
    (folder / "gamma.csv").write_text(ROWS)
    (folder / "unit.csv").write_text("function,shapes,scales,x\nsf,2.5,1,3\n")
    (folder / "chi.csv").write_text("function,weights,df,ncp,x\nsf,1,3,0,2\n")


def test_the_tail_of_an_exponential_is_not_taken_for_its_density():
    report = audit_callable(lambda shape, x: special.gammaincc(shape, x), cases="unit.csv")
    assert "Easy cases show that it computes sf; --functions overrides that." in report.notes


def test_a_rate_that_is_named_scale_is_noticed():
    def gdtr(scale, shape, x):
        return special.gdtr(scale, shape, x)

    with pytest.raises(ValueError, match=r"only if its scale is a rate.*'scale': 'rate'"):
        audit_callable(gdtr, cases="gamma.csv")
    told = audit_callable(gdtr, cases="gamma.csv", functions=["cdf"], rtol=1e-9)
    assert "fits no easy case" in str(told).splitlines()[0]
    assert "--rename scale=rate" in told.doubts[0].explanation
    assert audit_callable(gdtr, cases="gamma.csv", rename={"scale": "rate"}, rtol=1e-9).passed


def test_another_distribution_is_said_to_fit_no_easy_case():
    def weibull(x, shape, scale):
        return -math.expm1(-((x / scale) ** shape))

    with pytest.raises(ValueError, match=r"^it fits no easy case"):
        audit_callable(lambda x, shape, scale: 0.123, cases="gamma.csv")
    report = audit_callable(weibull, cases="gamma.csv", rtol=1e-9)
    assert "it fits no easy case" in str(report).splitlines()[0]
    assert report.to_dict()["doubts"][0]["brief"] == "it fits no easy case"


def test_every_parameter_that_kept_its_default_is_named():
    def sf(x, df, nc=0.0, tolerance=1e-9):
        return special.chdtrc(df, max(x, 0))

    for verdict in (audit_callable(sf, cases="chi.csv", rtol=1e-9), hunt(sf, budget=20)):
        assert "--rename nc=ncp" in str(verdict).splitlines()[0]
        assert "These parameters kept their defaults: nc, tolerance." in verdict.notes
        assert len(verdict.doubts) == 1


def test_an_argument_that_equals_its_default_is_left_out():
    def sf(x, df, ncp=0):
        return special.chdtrc(df, x) if type(ncp) is int else 0.5

    assert audit_callable(sf, cases="chi.csv", functions=["sf"], rtol=1e-9).passed

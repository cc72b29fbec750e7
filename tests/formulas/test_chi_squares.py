"""The mpmath witnesses of the generalized chi-square, against the certified route."""

from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from precisecoga import GeneralizedChiSquare as Q
from precisecoga import NotApplicable
from tests.support import forms, functions, mp, tenths

anywhere = st.just(0) | tenths(-200, 200)
digits = st.integers(1, 60)


def same(q, function, x, digits, method):
    ours, theirs = q.evaluate(function, x, digits), q.evaluate(function, x, digits, method=method)
    assert (Decimal(str(theirs)), float(theirs)) == (Decimal(str(ours)), float(ours))
    if theirs.method != "closed-form":
        assert (theirs.method, theirs.status) == (method, "estimate")


@settings(max_examples=25)
@given(forms(), tenths(1, 200), functions, digits, st.sampled_from([1, -1]))
def test_rubens_series_agrees_with_the_certified_route(given, x, function, digits, sign):
    weights = [sign * (abs(w) + 1) for w in given["weights"]]
    same(Q(**given | {"weights": weights, "sigma": 0}), function, sign * x, digits, "ruben")


@pytest.mark.parametrize("function", ["pdf", "cdf"])
@pytest.mark.parametrize("m", [0, 5, 40])
def test_rubens_bound_covers_the_remainder(function, m):
    q = Q(weights=[1, 3], df=[1, 2], ncp=[4, 1])
    partial = q.evaluate(function, 20, method="ruben", terms=m)
    error = mp.mpf(q.evaluate(function, 20, 70).value) - partial.value
    assert partial.status == "partial sum" and 1e-45 < error <= partial.error_bound < 100 * error


@given(tenths(1, 40), tenths(1, 40), tenths(1, 60), tenths(1, 60), anywhere, digits)
def test_the_two_term_form(up, down, first, second, x, digits):
    same(Q(weights=[up, -down], df=[first, second]), "pdf", x, digits, "two-term")


@given(
    st.lists(st.tuples(tenths(-40, 40), st.sampled_from([2, 4, 6])), max_size=3),
    anywhere,
    functions,
)
def test_partial_fractions_agree_with_the_certified_route(terms, x, function):
    weights, df = zip(("1.05", 2), ("-0.35", 4), *terms, strict=True)
    same(Q(weights=weights, df=df), function, x, 50, "partial-fractions")


@settings(max_examples=5)
@given(forms(), anywhere, functions, st.integers(1, 8))
def test_the_inversion_agrees_with_the_certified_route(given, x, function, digits):
    same(Q(**given), function, x, digits, "inversion")


@pytest.mark.parametrize(
    ("method", "reason"),
    [("ruben", "one sign"), ("two-term", "two central"), ("partial-fractions", "no ncp")],
)
def test_a_method_that_does_not_apply_says_why(method, reason):
    with pytest.raises(NotApplicable, match=reason):
        Q(weights=[1, -1], df=2, ncp=[1, 0]).pdf(1, method=method)

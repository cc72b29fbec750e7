import math
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from checks import renewal_sweep
from precisecoga import CannotAnswer, NotApplicable, Renewal, formulas
from precisecoga.formulas import renewal
from precisecoga.formulas.support import multinomial
from tests.support import assert_close, assert_digits, data_rows, mp, real, rounded, tenths

THREE = Renewal(weights=["0.1", "0.2", "0.7"], scales=[4, 3, 2])


@pytest.mark.parametrize("row", data_rows("renewal.csv"), ids=lambda row: row["n"])
def test_the_papers_tables(row):
    counts = Renewal(weights=row["weights"].split(), scales=row["scales"].split())
    methods = ["auto"] + ["proposition", "kummer"] * (len(counts.scales) == 2)
    for method in methods + ["corollary", "mathai"] * (int(row["n"]) <= 19):
        assert_digits(counts.evaluate("pmf", row["n"], row["t"], method=method), row["expected"])
    if row["paper"]:
        assert rounded(counts.pmf(row["n"], row["t"]), 5) == Decimal(row["paper"])


@pytest.mark.parametrize(
    ("scales", "n", "error"),
    [("0.4 0.3 0.2", 36, "-1.4690e-5"), ("4 3 0.2", 5, "-2.7246e-4"), ("4 3 2", 4, "6.3065e-6")],
)
def test_the_errors_of_table_4(scales, n, error):
    counts = Renewal(weights=["0.1", "0.2", "0.7"], scales=scales.split())
    certified = counts.evaluate("barnabani_pmf_error", n, 10, 30)
    assert rounded(certified.value, 5) == Decimal(error) and certified.status == "certified"
    if n < 10:
        assert str(counts.evaluate("barnabani_pmf_error", n, 10, 30, method="mathai")) == str(
            certified
        )


def test_the_error_is_zero_where_no_cdf_has_three_scales():
    for counts, n in (Renewal(weights=["0.5"] * 2, scales=[1, 2]), 5), (THREE, 1):
        assert str(counts.evaluate("barnabani_pmf_error", n, 3)) == "0"
        assert counts.pmf(n, 3, method="barnabani") == counts.pmf(n, 3)
    with pytest.raises(NotApplicable, match="t > 0"):
        THREE.evaluate("barnabani_pmf_error", 2, 0)


@pytest.mark.parametrize("method", ["mathai", "moschopoulos", "barnabani"])
@pytest.mark.parametrize(
    ("scales", "t"),
    [([1, 2, 7, 30], 9), ([1, "1.000001", 1e6, 1e9], "0.01"), ([1, 40, 50, 60], 500)],
)
def test_the_fast_sums_are_the_plain_ones(method, scales, t):
    weights = [Fraction(k, 10) for k in (1, 2, 3, 4)]
    cdf = getattr(formulas, method).cdf
    plain = sum(
        real(weights[i] * weights[j]) * mp.mpf(cdf(1, [scales[i], scales[j]], t, digits=40))
        for i in range(4)
        for j in range(4)
    )
    assert_close(renewal.survival(weights, scales, t, 1, method, digits=40), plain, 40)


@pytest.mark.parametrize("method", ["mathai", "moschopoulos", "barnabani"])
def test_a_sum_past_the_budget_is_refused_before_any_weight(method, monkeypatch):
    monkeypatch.delattr(multinomial, "_weights")
    with pytest.raises(CannotAnswer, match="budget"):
        THREE.pmf(900, 1000, method=method)


@settings(max_examples=20)
@given(tenths(1, 9), tenths(1, 200), st.integers(0, 20), st.sampled_from(["pmf", "cdf", "sf"]))
def test_against_proposition_one(p, t, n, function):
    counts = Renewal(weights=[p, 1 - p], rates=[3, "0.25"])
    other = counts.evaluate(function, n, t, 20, method="proposition")
    assert str(counts.evaluate(function, n, t, 20)) == str(other)


def test_tails_by_the_corollary_and_the_raw_sum():
    counts = Renewal(weights=["0.1", "0.2", "0.7"], scales=[4, 3, 2])
    assert counts.cdf(3, 10, method="mathai") == counts.cdf(3, 10)
    assert counts.sf(3, 10, method="moschopoulos") == counts.sf(3, 10)
    expected = mp.mpf(Renewal(weights=["0.1", "0.9"], scales=[4, 3]).pmf(3, 10, 60))
    assert_close(renewal.raw_sum(["0.1", "0.9"], [4, 3], 10, 3, "moschopoulos"), expected)
    rough = counts.evaluate("pmf", 4, 10, method="barnabani")
    assert (rough.status, rough.error_bound) == ("approximation", None)
    assert 0 < abs(float(rough) / 0.18739625575631562 - 1) < 0.01


@pytest.mark.parametrize(("n", "t"), [(0, 3), (5, 3), (400, "0.5"), (10**9, 2 * 10**9)])
def test_one_scale_is_poisson(n, t):
    counts, mean = Renewal(weights=["0.5", "0.5"], scales=2), real(t) / 2
    assert_digits(
        counts.evaluate("pmf", n, t), mp.exp(n * mp.log(mean) - mean - mp.loggamma(n + 1))
    )
    assert counts.mean(t) == mean


@pytest.mark.parametrize("t", ["1e-30", "0.7", 10, 500, "1e15"])
def test_the_mean_of_two_scales(t):
    p, q, a, b = real("0.1"), real("0.9"), real("0.25"), real(3)
    decay, rate = q * a + p * b, 1 / (p / a + q / b)
    expected = rate * real(t) - p * q * ((a - b) / decay) ** 2 * mp.expm1(-decay * real(t))
    counts = Renewal(weights=["0.1", "0.9"], rates=["0.25", 3])
    assert_digits(counts.evaluate("mean", t=t), expected)


def test_remote_counts_and_many_scales():
    counts = Renewal(weights=["0.5", "0.5"], scales=[1, 10])
    assert_digits(counts.evaluate("pmf", 0, 3000), (mp.exp(-3000) + mp.exp(-300)) / 2)
    assert counts.pmf(1500, 2) == counts.pmf(1500, 2, method="proposition")
    assert counts.cdf(10**20, 10) == 1
    many = Renewal(weights="0.1", scales=[Fraction(k, 20) for k in range(1, 11)])
    assert_close(mp.mpf(many.cdf(199, 55)) + many.pmf(200, 55) + many.sf(200, 55), 1, 49)


def test_counts_at_the_ends_of_time_are_exact():
    counts = Renewal(weights=["0.5", "0.5"], scales=[1, 10])
    assert counts.pmf([[-1], [0], [1]], [0, "inf"]).tolist() == [[0, 0], [1, 0], [0, 0]]
    assert (counts.sf(-1, 3), counts.cdf(5, 0), counts.mean("inf")) == (1, 1, math.inf)


def test_weights_must_sum_to_one():
    assert sum(Renewal(weights=[0.1, 0.2, 0.7], scales=[1, 2, 3]).weights) == 1
    for weights in (["0.5", "0.4999999999"], [1, 1], [0, 0]):
        with pytest.raises(ValueError, match="sum to 1"):
            Renewal(weights=weights, scales=[1, 2])


def test_bad_input_is_refused_with_its_cause():
    counts = Renewal(weights=["0.1", "0.2", "0.7"], scales=[1, 2, 3])
    for n, t, message in (("1.5", 1, "whole number"), (1, -1, "negative")):
        with pytest.raises(ValueError, match=message):
            counts.pmf(n, t)
    with pytest.raises(NotApplicable, match="two distinct scales"):
        counts.pmf(1, 1, method="proposition")
    with pytest.raises(CannotAnswer, match="'auto'"):
        counts.pmf(500, 1000, method="moschopoulos")
    with pytest.raises(CannotAnswer, match="work limit"):
        counts.pmf(5, "1e9", method="series")
    with pytest.raises(CannotAnswer, match="1e1000"):
        counts.pmf(5, "1e2000")


def test_formulas_at_remote_counts_answer_or_refuse_before_any_work(monkeypatch):
    n = 10**9
    result = Renewal(weights=1, scales=1).evaluate("pmf", n, 1, method="moschopoulos")
    assert_digits(result, mp.exp(-1 - mp.loggamma(n + 1)))
    monkeypatch.setattr(renewal, "psi", pytest.fail)
    with pytest.raises(CannotAnswer, match="budget"):
        Renewal(weights=["0.1", "0.9"], scales=[4, "0.3"]).sf(400, 1, method="proposition")


def test_long_horizons_match_the_stored_values():
    for row in data_rows("renewal_long.csv"):
        counts = Renewal(weights=row["weights"].split(), scales=row["scales"].split())
        result = counts.evaluate("pmf", row["n"], row["t"])
        assert_digits(result, row["expected"])
        assert (result.method, result.status) == ("contour", "certified")
    assert Renewal(weights="0.5", scales=[1, 2]).evaluate("pmf", 1, 1).method == "series"


def test_fifty_scales_at_a_billion_counts():
    counts, n = Renewal(weights="0.02", scales=[Fraction(1, k**7) for k in range(1, 51)]), 10**9
    t = round(n * sum(counts.scales) / 50)
    assert_close(mp.mpf(counts.cdf(n - 1, t)) + counts.pmf(n, t) + counts.sf(n, t), 1, 49)
    assert counts.mean(t, 12) == counts.evaluate("mean", t=t, digits=12, method="inversion").value


def test_logarithms_keep_their_digits_near_0_and_far_out():
    counts = Renewal(weights="0.5", scales=[1, 3])
    for t in ("1e-40", 2, "1e7"):
        none = (mp.exp(-real(t)) + mp.exp(-real(t) / 3)) / 2
        assert_digits(counts.evaluate("logpmf", 0, t), mp.log(none))
        assert_digits(counts.evaluate("logsf", 0, t), mp.log1p(-none))
    assert str(Renewal(weights=1, scales=4).evaluate("logcdf", 0, 10, digits=1)) == "-2"  # a tie
    assert (counts.logpmf(-1, 1), counts.logcdf(3, 0)) == (-math.inf, 0)


@pytest.mark.parametrize("t", ["0.01", 7, 12345])
def test_quantiles_of_a_poisson_count(t):
    counts, levels = Renewal(weights=1, scales=1), [1e-9, 0.3, 0.5, 0.99]
    theirs = stats.poisson(float(t))
    assert counts.float64.ppf(levels, t).tolist() == theirs.ppf(levels).tolist()
    assert counts.isf(levels, t).tolist() == theirs.isf(levels).tolist()
    assert (counts.median(t), counts.interval(0.9, t)) == (theirs.median(), theirs.interval(0.9))


def test_a_quantile_is_the_first_count_that_reaches_its_probability():
    row = data_rows("renewal.csv")[0]
    counts = Renewal(weights=row["weights"].split(), scales=row["scales"].split())
    step, hair = (
        Fraction(str(counts.evaluate("cdf", 9, 4, 70, method="inversion"))),
        Fraction(1, 10**65),
    )
    assert counts.ppf([step * (1 - hair), step * (1 + hair), 0, 1], 4).tolist() == [
        9,
        10,
        0,
        math.inf,
    ]
    assert counts.isf("0.5", [0, "inf"]).tolist() == [0, math.inf]


@pytest.mark.parametrize("first", [0, 12])
def test_a_slice_of_the_sweep(first):
    for index in range(first, first + 12):
        assert renewal_sweep.check(0, index, most_digits=8).problem == "", index


def test_a_mean_just_below_a_tie():
    # With rates 1 and 3 the mean is 1.5 t + (1 - exp(-2t)) / 4.
    counts = Renewal(weights="0.5", rates=[1, 3])
    assert str(counts.evaluate("mean", t=1, digits=9)) == mp.nstr(1.75 - mp.exp(-2) / 4, 9)
    for t in (41, 301, 10**6 + 1):
        assert str(counts.evaluate("mean", t=t, digits=len(str(3 * t // 2)) + 1)).endswith(".7")
    assert counts.float64.mean(2 * 10**15 + 1) == 3 * 10**15 + 1.5

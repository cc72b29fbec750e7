"""GammaSum, against closed forms, published values and its own symmetries."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from precisecoga import (
    CannotAnswer,
    GammaSum,
    LimitExceeded,
)
from tests.support import (
    assert_close,
    assert_digits,
    cli,
    data_rows,
    functions,
    mp,
    parse,
    points,
    real,
    sums,
    tenths,
)

routes = st.sampled_from(["series", "contour"])


def hypoexponential_sf(rates, x):
    rates = [real(rate) for rate in rates]
    return mp.fsum(
        mp.exp(-r * real(x)) * mp.fprod(s / (s - r) for s in rates if s != r) for r in rates
    )


@pytest.mark.parametrize("method", ["auto", "contour"])
def test_the_eighty_cases(method):
    for row in data_rows("cases.csv"):
        y = GammaSum(shapes=row["shapes"].split(), scales=row["scales"].split())
        result = y.evaluate(row["function"], row["x"], method=method)
        assert_digits(result, row["expected"])
        assert (float(result), result.status) == (float(row["expected"]), "certified")


def test_the_series_is_right_or_refuses():
    for row in data_rows("cases.csv"):
        y = GammaSum(shapes=row["shapes"].split(), scales=row["scales"].split())
        z = Fraction(row["x"]) / y.scales[0]
        if z * len(y.scales) < 400_000:
            assert_digits(y.evaluate(row["function"], row["x"], method="series"), row["expected"])
        elif z > 10**7:
            with pytest.raises(CannotAnswer, match="'auto'"):
                y.evaluate(row["function"], row["x"], method="series")


@given(tenths(1, 300), tenths(1, 50), points, routes, st.integers(1, 80))
def test_one_term_is_a_plain_gamma(shape, scale, x, method, digits):
    y, a, z = GammaSum(shapes=shape, scales=scale), real(shape), real(x / scale)
    density = z ** (a - 1) * mp.exp(-z) / mp.gamma(a) / real(scale)
    lower = density * real(x) / a * mp.hyp1f1(1, a + 1, z)
    assert_digits(y.evaluate("pdf", x, digits, method=method), density, digits)
    assert_digits(y.evaluate("cdf", x, digits, method=method), lower, digits)


@given(st.lists(tenths(1, 50), min_size=2, max_size=5, unique=True), points, routes)
def test_hypoexponentials_match_their_closed_form(rates, x, method):
    y, upper = GammaSum.hypoexponential(rates), hypoexponential_sf(rates, x)
    expected = {"sf": upper, "cdf": 1 - upper, "logsf": mp.log(upper), "logcdf": mp.log1p(-upper)}
    for function, value in expected.items():
        assert_digits(y.evaluate(function, x, method=method), value)


@pytest.mark.parametrize("small", ["0.5", "1e-3", "1e-15"])
def test_two_chi_squares_are_a_bessel_function(small):
    y, w = GammaSum.weighted_chi_square([1, small, 0]), real(small)
    density = mp.exp(-(1 + 1 / w) * 3 / 4) * mp.besseli(0, (1 / w - 1) * 3 / 4) / (2 * mp.sqrt(w))
    assert_digits(y.evaluate("pdf", 3), density)


@given(sums(), points, functions, st.randoms(use_true_random=False))
def test_order_and_splitting_change_nothing(parameters, x, function, random):
    shapes, scales = parameters
    pairs = [(shapes[0] / 3, scales[0]), (2 * shapes[0] / 3, scales[0]), (0, 77)]
    pairs += zip(shapes[1:], scales[1:], strict=True)
    random.shuffle(pairs)
    other = GammaSum(shapes=[a for a, _ in pairs], rates=[1 / Fraction(b) for _, b in pairs])
    y = GammaSum(shapes=shapes, scales=scales)
    assert str(other.evaluate(function, x)) == str(y.evaluate(function, x))


@given(sums(), points, st.sampled_from([-300, -7, 1, 300]), routes)
def test_scaling_the_terms_scales_the_distribution(parameters, x, exponent, method):
    (shapes, scales), unit = parameters, Fraction(10) ** exponent
    y = GammaSum(shapes=shapes, scales=scales)
    scaled = GammaSum(shapes=shapes, scales=[unit * scale for scale in scales])
    assert scaled.sf(unit * x, method=method) == y.sf(x)
    assert_close(scaled.pdf(unit * x, method=method), mp.mpf(y.pdf(x)) / real(unit), 60)


@given(sums(), points)
def test_the_tails_add_up_to_one(parameters, x):
    y = GammaSum(shapes=parameters[0], scales=parameters[1])
    lower, upper = y.evaluate("cdf", x, method="series"), y.evaluate("sf", x, method="contour")
    assert abs(mp.mpf(lower.value) + upper.value - 1) <= lower.error_bound + upper.error_bound


@pytest.mark.parametrize("x", [576, 230_300])
def test_remote_tails_keep_all_their_digits(x):
    y, upper = GammaSum.hypoexponential([1, 3]), hypoexponential_sf([1, 3], x)
    assert_digits(y.evaluate("sf", x), upper)
    assert_digits(y.evaluate("logcdf", x), -upper)
    assert_digits(y.evaluate("cdf", "1e-50000"), "1.5e-100000")
    assert_digits(y.evaluate("logsf", "1e-50000"), "-1.5e-100000")


@pytest.mark.parametrize("fast", [3, 10**15])
def test_a_thousand_digits(fast):
    with mp.workdps(1100):
        expected = hypoexponential_sf([1, fast], 2)
        assert_digits(GammaSum.hypoexponential([1, fast]).evaluate("sf", 2, 1000), expected, 1000)


def test_scales_equal_to_thirty_digits():
    rates = [1, 1 + Fraction(1, 10**30), 1 + Fraction(3, 10**30)]
    for method in ("series", "contour"):
        result = GammaSum.hypoexponential(rates).evaluate("sf", 4, method=method)
        assert_digits(result, hypoexponential_sf(rates, 4))


@pytest.mark.parametrize("x", [6, 10, 60])
def test_ten_thousand_terms(x):
    # Rates 1..n give the largest of n unit exponentials.
    y = GammaSum.hypoexponential(range(1, 10_001))
    assert_digits(y.evaluate("sf", x), 1 - (1 - mp.exp(-x)) ** 10_000)


def test_a_grid_mixes_routes_and_matches_single_points():
    y, xs = GammaSum(shapes=["1.5", 2], scales=[1, "0.01"]), [900, "0.5", 1, "0.01", 0]
    grid = y.evaluate("cdf", xs)
    assert {result.method for result in grid} == {"series", "contour", "closed-form"}
    assert [*map(str, grid)] == [str(y.evaluate("cdf", x, method="contour")) for x in xs]


@pytest.mark.parametrize(
    ("function", "below", "above"),
    [
        ("pdf", 0, 0),
        ("cdf", 0, 1),
        ("sf", 1, 0),
        ("logpdf", -math.inf, -math.inf),
        ("logcdf", -math.inf, 0),
        ("logsf", 0, -math.inf),
    ],
)
def test_outside_the_support(function, below, above):
    values = getattr(GammaSum(shapes=[1, 2], scales=[1, 2]), function)([-math.inf, -1, 0, "inf"])
    assert list(values) == [below, below, below, above]


def test_the_density_at_zero():
    assert GammaSum(shapes="0.4", scales=[1, 2]).pdf(0) == math.inf
    assert_digits(GammaSum(shapes="0.5", scales=[1, 2]).evaluate("pdf", 0), 1 / mp.sqrt(2))
    assert GammaSum(shapes="0.6", scales=[1, 2]).pdf(0) == 0
    assert list(GammaSum(shapes=0, scales=[1, 2]).cdf([-1, 0, 1])) == [0, 1, 1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"shapes": [1, -2], "scales": 1}, r"shapes\[1\]"),
        ({"shapes": 1, "scales": [1, 0]}, r"scales\[1\]"),
        ({"shapes": 1, "rates": [math.nan]}, r"rates\[0\] is NaN"),
        ({"shapes": 1, "scales": math.inf}, "scales must be finite"),
        ({"shapes": [], "scales": 1}, "shapes is empty"),
        ({"shapes": [[1, 2]], "scales": 1}, r"shapes\[0\]"),
        ({"shapes": [1, 2], "scales": [1, 2, 3]}, "shapes has 2 entries and scales has 3"),
        ({"shapes": 1}, "scales or rates"),
        ({"shapes": 1, "scales": 1, "rates": 1}, "not both"),
        ({"shapes": "1e101", "scales": 1}, "limit"),
        ({"shapes": 1, "scales": range(1, 10**12)}, "limit"),
    ],
)
def test_bad_parameters_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        GammaSum(**arguments)


def test_limits_are_refusals():
    y = GammaSum(shapes=["1.5", 2], scales=[1, "1e-9"])
    with pytest.raises(LimitExceeded, match="digits"):
        y.cdf(1, digits=10**9)
    with pytest.raises(CannotAnswer, match="work limit"):
        y.cdf(1, digits=10_000)
    with pytest.raises(CannotAnswer, match="1e1000"):
        y.sf("1e2000")
    with pytest.raises(CannotAnswer, match="one more digit"):
        GammaSum(shapes=2, scales=1).logsf("3e-50000", digits=1)  # about -x**2 / 2


def test_arrays_keep_their_shape_and_their_exact_values():
    y = GammaSum(shapes=np.array([1.0]), scales=np.int64(1))
    values = y.logsf(np.arange(6.0).reshape(2, 3))
    assert values.astype(float).tolist() == [[0, -1, -2], [-3, -4, -5]]
    assert [*map(str, y.evaluate("logsf", ["0.2", 0.2], 20))] == ["-0.2", "-0.20000000000000001110"]
    assert y.cdf([]).shape == (0,)
    assert isinstance(y.cdf(np.array(1.0)), mpmath.mpf)


def test_moments_and_cumulants_are_exact():
    y = GammaSum(shapes=["1/2", 3], scales=[2, "1/3"])
    assert (y.mean(), y.variance(), y.cumulant(3)) == (2, Fraction(7, 3), Fraction(74, 9))
    assert y.moment(4, central=True) == y.cumulant(4) + 3 * y.variance() ** 2
    assert GammaSum(shapes=3, scales=2).moment(4) == 3 * 4 * 5 * 6 * 2**4


def test_random_draws_have_the_right_tail():
    y = GammaSum.hypoexponential([1, 3])
    draws = y.rvs(40_000, np.random.default_rng(1))
    assert abs((draws > 1).mean() - hypoexponential_sf([1, 3], 1)) < 0.01
    assert (y.rvs((2, 3), rng=5) == y.rvs((2, 3), rng=5)).all()
    assert isinstance(y.rvs(), float)


@pytest.mark.parametrize("method", ["series", "contour", "moschopoulos"])
def test_the_callers_precision_is_neither_used_nor_changed(method):
    with mpmath.workprec(7), flint.ctx.workprec(5):
        result = GammaSum.hypoexponential([1, 3]).evaluate("sf", "2.1", method=method)
        value = result.value
        assert (mpmath.mp.prec, flint.ctx.prec) == (7, 5)
    assert_digits(result, hypoexponential_sf([1, 3], "2.1"))
    assert_close(value, hypoexponential_sf([1, 3], "2.1"), 49)


def test_threads_get_the_same_digits_and_leave_the_precision_alone():
    y, before = GammaSum.hypoexponential([1, 3]), flint.ctx.prec
    jobs = [(d, m) for d in range(5, 120, 9) for m in ("series", "contour", "kummer")]
    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(lambda job: y.evaluate("sf", 2, job[0], method=job[1]), jobs))
    for (digits, _), result in zip(jobs, results, strict=True):
        assert_digits(result, hypoexponential_sf([1, 3], 2), digits)
    assert flint.ctx.prec == before
    assert pickle.loads(pickle.dumps(y)).scales == y.scales


@pytest.mark.parametrize(
    ("lower", "upper"),
    [(1, 2), (1, 1 + Fraction(1, 10**80)), (600, 601), ("1e-40", "2e-40"), (0, 1)],
)
def test_the_probability_of_an_interval(lower, upper):
    expected = hypoexponential_sf([1, 3], lower) - hypoexponential_sf([1, 3], upper)
    assert_digits(GammaSum.hypoexponential([1, 3]).evaluate_probability(lower, upper), expected)


def test_intervals_at_the_edges():
    y = GammaSum.hypoexponential([1, 3])
    assert list(y.probability([-1, 2, "-inf", 1], [0, 2, "inf", "inf"])) == [0, 0, 1, y.sf(1)]
    with pytest.raises(ValueError, match="lower"):
        y.probability(2, 1)


@pytest.mark.parametrize("method", ["auto", "kummer", "moschopoulos"])
def test_h_of_two_exponentials_matches_its_closed_form(method):
    # H is the density of the sum with its first shape raised to 2, at x = 1.
    flags = ["--shapes", "1,1", "--scales", "1,1/2", "--x", "1,0", "--functions", "H"]
    inside, edge = parse(cli("table", *flags, "--method", method, "--digits", 20).stdout)
    assert inside["value"] == mp.nstr(2 * mp.exp(-2), 20, strip_zeros=False)
    assert not edge["value"] and "finite x > 0" in edge["note"]


def test_medians_and_intervals_match_their_closed_forms():
    y = GammaSum(shapes=1, scales=3)
    assert_close(y.median(), 3 * mp.log(2), 49)
    for end, tail in zip(y.interval("0.9"), ("0.95", "0.05"), strict=True):
        assert_close(end, -3 * mp.log(real(tail)), 49)
    assert (y.var(), y.std(), y.support()) == (9, 3, (0, math.inf))
    assert_close(GammaSum(shapes=2, scales=1).std(), mp.sqrt(2), 49)
    with pytest.raises(ValueError, match="confidence"):
        y.interval(95)

"""The paper's formulas, against the certified route and against each other."""

import math
from fractions import Fraction
from itertools import product
from unittest.mock import Mock

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from precisecoga import CannotAnswer, GammaSum, NotApplicable, formulas
from precisecoga.basics import limits
from precisecoga.formulas import barnabani, bounds, differences, kummer, mathai, moschopoulos
from precisecoga.formulas.support import context
from precisecoga.suites.gamma_sums import TABLE_1, TABLE_2
from tests.support import assert_close, assert_digits, functions, mp, points, real, sums

SHAPES, SCALES = ["0.5", 2, "1.5"], [4, 3, "0.5"]


def same(y, function, x, *methods, digits=50):
    expected = y.evaluate(function, x, digits)
    for method in methods:
        result = y.evaluate(function, x, digits, method=method)
        assert (str(result), float(result)) == (str(expected), float(expected)), method
        assert (result.method, result.status) == (method, "estimate")


@pytest.mark.parametrize(("shapes", "scales"), TABLE_1 + TABLE_2)
def test_all_exact_methods_on_the_papers_settings(shapes, scales):
    y = GammaSum(shapes=shapes, scales=scales)
    methods = ["mathai", "moschopoulos"]
    methods += ["kummer"] * (len(shapes) == 2) + ["partial-fractions"] * (shapes[0] != "0.2")
    for function, quadrature in ("pdf", "dirichlet"), ("cdf", "inversion"):
        same(y, function, y.mean(), *methods, digits=10)
        if (TABLE_1 + TABLE_2).index((shapes, scales)) % 4 == 0:  # each takes half a second
            same(y, function, y.mean(), quadrature, digits=5)


@given(sums(max_size=2), points, functions)
def test_the_formulas_for_two_terms_agree_with_the_certified_route(parameters, x, function):
    y = GammaSum(shapes=parameters[0], scales=parameters[1])
    if y.shapes != (1,):  # whose logarithms are exact
        same(y, function, x, "kummer", "mathai", "moschopoulos")


@settings(max_examples=12)
@given(sums(min_size=2, shapes=st.integers(1, 5)), points, functions)
def test_the_formulas_for_whole_shapes_agree_with_the_certified_route(parameters, x, function):
    y = GammaSum(shapes=parameters[0], scales=parameters[1])
    same(y, function, x, "partial-fractions", "mathai", "moschopoulos")


def test_partial_fractions_cover_total_cancellation():
    y = GammaSum(shapes=[2, 3, 1], scales=[1, 1 + Fraction(1, 10**90), 5])
    for function in ("pdf", "cdf", "sf"):
        same(y, function, 2, "partial-fractions")


def test_a_tiny_shape_does_not_end_kummers_series_early():
    same(GammaSum(shapes=[3, "1e-120"], scales=["0.1", 100]), "pdf", "12.5", "kummer")
    same(GammaSum(shapes=[300, "1e-120"], scales=["0.01", 100]), "pdf", "12.5", "kummer")


def test_kummers_density_in_either_order():
    expected = mp.mpf(GammaSum(shapes=["0.2", 2], scales=[4, "0.3"]).pdf(9, 60))
    assert_close(kummer.density(["0.2", 2], [4, "0.3"], 9), expected)
    assert_close(kummer.density([2, "0.2"], ["0.3", 4], 9), expected)


def test_where_an_unbounded_nsum_goes_wrong():
    same(GammaSum(shapes=200, scales=["0.3", 4]), "cdf", 900, "kummer", "mathai")
    y = GammaSum(shapes="0.5", scales=["0.01", 100])
    same(y, "cdf", 100, "kummer", "mathai")
    with pytest.raises(CannotAnswer, match="'auto'"):
        y.cdf(100, method="moschopoulos")


@pytest.mark.parametrize(
    ("method", "function", "reason"),
    [
        ("kummer", "pdf", "two distinct scales"),
        ("partial-fractions", "pdf", "integer shapes"),
        ("dirichlet", "cdf", "density only"),
    ],
)
def test_a_method_that_does_not_apply_says_why(method, function, reason):
    with pytest.raises(NotApplicable, match=reason):
        GammaSum(shapes=SHAPES, scales=SCALES).evaluate(function, 1, method=method)


@pytest.mark.parametrize("method", ["mathai", "moschopoulos", "barnabani", "dirichlet"])
def test_past_the_budget(method):
    with pytest.raises(CannotAnswer, match="'auto'"):
        GammaSum(shapes=SHAPES, scales=[1, "0.5", "1e-9"]).pdf(1, method=method)


@pytest.mark.parametrize("arguments", [(2, 3), (-30, 4), (-40, -35)])
def test_phi_is_humberts_function(arguments):
    with mp.workdps(70):
        expected = mp.hyper2d({"m": [0.5], "n": [1.25]}, {"m+n": [2.5]}, *arguments)
    assert_close(mathai.phi(["0.5", "1.25"], "2.5", arguments), expected)


def test_phi_by_degree_is_the_double_sum():
    expected = mp.fsum(
        mp.rf(0.5, i) * mp.rf(3, j) * 2**i * 5**j / (mp.fac(i) * mp.fac(j) * mp.rf(4, i + j))
        for i, j in product(range(7), repeat=2)
        if i + j <= 6
    )
    assert_close(mathai.phi(["0.5", 3], 4, [2, 5], terms=6, digits=80), expected, 80)


def test_moschopoulos_quantities_match_a_worked_case():
    shapes, scales = [1, 2], [1, 4]
    assert moschopoulos.rho(shapes, scales) == 3
    assert moschopoulos.constant(shapes, scales) == 1 / 16
    assert moschopoulos.gamma_k(shapes, scales, 2) == 9 / 16
    assert moschopoulos.deltas(shapes, scales, 3) == [(k + 1) * 0.75**k for k in range(4)]
    weights = moschopoulos.weights(SHAPES, [1, 2, 3], 400)
    assert isinstance(weights[0], mpmath.mpf)
    assert_close(mp.fsum(weights), 1)


@pytest.mark.parametrize(("shapes", "scales"), [(SHAPES, SCALES), TABLE_1[1], TABLE_2[11]])
def test_each_bound_covers_the_remainder_and_falls_to_zero(shapes, scales):
    y = GammaSum(shapes=shapes, scales=scales)
    x = y.mean()
    checks = [("density", "pdf", bounds.density_bound)]
    checks += [("cdf", "cdf", bounds.cdf_bound), ("cdf", "cdf", bounds.mass_bound)]
    for series, function, bound in checks:
        truth, previous = mp.mpf(y.evaluate(function, x, 300).value), mp.inf
        for m in (0, 1, 2, 3, 5, 8, 13, 21, 34, 55, 89):
            partial = getattr(moschopoulos, series)(shapes, scales, x, terms=m, digits=280)
            limit = bound(shapes, scales, x, m)
            assert 0 < truth - partial <= limit <= previous
            previous = limit
        assert bound(shapes, scales, x, 300) < 1e-60


def test_the_mass_bound_is_far_tighter():
    arguments = ([20, 20, 20], [4, 3, "0.2"], 60, 310)
    assert 3e-5 < bounds.mass_bound(*arguments) < 5e-5
    assert 1e9 < bounds.cdf_bound(*arguments) < 3e9


@pytest.mark.parametrize("name", ["density", "cdf", "mass"])
def test_terms_needed_is_the_first_index_within_the_tolerance(name):
    m, bound = (
        bounds.terms_needed(SHAPES, SCALES, 9, "1e-20", name),
        getattr(bounds, f"{name}_bound"),
    )
    assert bound(SHAPES, SCALES, 9, m) <= real("1e-20") < bound(SHAPES, SCALES, 9, m - 1)


@pytest.mark.parametrize("function", ["pdf", "cdf"])
@pytest.mark.parametrize("m", [0, 10, 40, 200])
def test_a_partial_sum_comes_with_its_bound(function, m):
    y = GammaSum(shapes=["0.5", 2], scales=[4, "0.5"])
    first, *others = (
        y.evaluate(function, 9, method=method, terms=m)
        for method in ("moschopoulos", "mathai", "kummer")
    )
    assert first.status == "partial sum"
    assert {str(other) for other in others} == {str(first)}
    error = abs(mp.mpf(y.evaluate(function, 9, 100).value) - first.value)
    bound = bounds.density_bound if function == "pdf" else bounds.mass_bound
    assert error <= first.error_bound <= 1.002 * bound(y.shapes, y.scales, 9, m) + 1e-50
    with pytest.raises(ValueError, match="series method"):
        y.evaluate(function, 9, terms=m)


def test_barnabani_matches_three_cumulants():
    shapes, scales = [2, 2, 2], ["0.4", "0.3", "0.2"]
    fitted, exact = (module.weights(shapes, scales, 400) for module in (barnabani, moschopoulos))

    def moment(weights, order):
        return mp.fsum(mp.mpf(w) * k**order for k, w in enumerate(weights))

    for order in range(4):
        assert_close(moment(fitted, order), moment(exact, order))
    assert abs(moment(fitted, 4) / moment(exact, 4) - 1) > 1e-6


def test_barnabani_is_labelled_an_approximation():
    result = GammaSum(shapes=2, scales=["0.4", "0.3", "0.2"]).evaluate("pdf", 2, method="barnabani")
    assert (result.status, result.error_bound, result.note) == ("approximation", None, "")
    skewed = GammaSum(shapes=["0.01", 20, 1], scales=[20, "0.6", "0.2"])
    assert "negative binomial" in skewed.evaluate("pdf", 5, method="barnabani").note
    two = GammaSum(shapes=["0.2", 2], scales=[4, "0.3"])  # where the fit is exact
    assert str(two.evaluate("cdf", 2, method="barnabani")) == str(two.evaluate("cdf", 2))


@pytest.mark.parametrize("shapes", [(0, 0), (0, 3), (3, 0), (2, 5), ("0.5", "1.5")])
@pytest.mark.parametrize("x", ["0.1", 10, 100])
def test_h_three_ways(shapes, x):
    raised = GammaSum(shapes=[Fraction(shapes[0]) + 1, shapes[1]], scales=["0.5", 3])
    expected = mp.mpf(raised.pdf(x, 60)) / 2
    assert_close(differences.h_kummer(shapes, ["0.5", 3], x), expected)
    assert_close(differences.h_by_subtraction(shapes[::-1], [3, "0.5"], x, 1, "kummer"), expected)


def test_formulas_take_their_precision():
    expected = 2 * (mp.exp(-1) - mp.exp(-2))
    assert_close(moschopoulos.density([1, 1], [1, "1/2"], 1, digits=300), expected, 300)
    assert_digits(
        GammaSum.hypoexponential([1, 2]).evaluate("pdf", 1, 3, method="mathai"), expected, 3
    )


@pytest.mark.parametrize("scale", ["1e-15", "1e15", "1e45", "1e120", 1 + Fraction(1, 10**60)])
@pytest.mark.parametrize("method", ["barnabani", "kummer", "mathai", "moschopoulos"])
def test_scales_far_apart_or_nearly_equal_cost_no_digits(scale, method):
    # For two scales, Barnabani's fit is exact too.
    y = GammaSum(shapes=["0.5", "1.5"], scales=[1, scale])
    for function in ("pdf", "cdf"):
        x = 3 * y.scales[0]
        assert str(y.evaluate(function, x, method=method)) == str(y.evaluate(function, x))


def test_logarithms_just_above_a_quarter():
    result = GammaSum(shapes=20, scales=[4, 3]).evaluate("cdf", 140, 30, method="barnabani")
    assert str(result) == "0.521635554962773138154455601201"
    for weight, exact in zip(barnabani.weights(2, [4, 3], 2), (144, 72, 27), strict=True):
        assert_close(weight, mp.mpf(exact) / 256)
    unit = GammaSum(shapes=1, scales=1)
    for length in range(70, 100):
        x = mp.nstr(mp.log(mp.mpf(4) / 3), length)
        assert_digits(unit.evaluate("logcdf", x, method="kummer"), mp.log(1 - mp.exp(-real(x))))


def test_the_private_logarithms_take_arguments_of_any_length():
    private = context.mp
    x = private.ldexp(private.fadd(2**500, 1, exact=True), -502)
    assert abs(private.log(x) + math.log(4)) < 1e-15
    assert abs(private.log10(x) + math.log10(4)) < 1e-15
    for gap in (80, 100, 140, 500):
        below = private.fadd(-0.75, private.ldexp(1, -gap), exact=True)
        assert abs(private.log1p(below) + math.log(4)) < 1e-15


def test_quadrature_does_not_trust_an_extrapolated_error():
    y = GammaSum(shapes=["1e-4", 1], scales=[1, 2])
    result = str(y.evaluate("pdf", 3, 100, method="dirichlet"))
    assert result.endswith("298636212030") and result == str(y.evaluate("pdf", 3, 100))


@pytest.mark.parametrize("scale", ["1e-100", "1e100"])
def test_the_scale_of_a_zero_shape_costs_no_digits(scale):
    expected = mp.exp(-real("1/3")) / 3
    assert_close(kummer.density([0, 2], [scale, 1], "1/3"), expected)
    assert_close(kummer.density([2, 0], [1, scale], "1/3"), expected)
    assert_close(differences.h_kummer([2, 0], [1, scale], "1/3"), expected / 6)


def test_digits_that_depend_on_the_working_precision_are_refused(monkeypatch):
    right = kummer.density
    monkeypatch.setattr(kummer, "density", lambda *given: right(*given) + context.mp.prec * 1e-40)
    with pytest.raises(CannotAnswer, match="two runs"):
        GammaSum(shapes=1, scales=[1, 2]).pdf(1, method="kummer")


def test_one_budget_covers_all_the_retries_of_an_answer(monkeypatch):
    monkeypatch.setattr(limits, "MAX_SECONDS", 0.01)
    y = GammaSum(shapes=[1, 2], scales=[1, 2])
    same(y, "pdf", 1, "partial-fractions")
    close = GammaSum(shapes=[1, 2], scales=[1, 1 + Fraction(1, 10**900)])
    with pytest.raises(CannotAnswer, match="retries included"):
        close.pdf(1, method="partial-fractions")


def test_a_hopeless_hypergeometric_series_is_not_begun(monkeypatch):
    monkeypatch.setattr(context.mp, "hyp1f1", pytest.fail)
    with pytest.raises(CannotAnswer, match="'auto'"):
        GammaSum(shapes=["1e9", "2.5e8"], scales=[1, 2]).pdf("1.5e9", method="kummer")


def test_an_interrupted_recursion_starts_again(monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(formulas.moschopoulos, "_k_gamma", Mock(side_effect=KeyboardInterrupt))
        formulas.moschopoulos.deltas(1, [3, 6], 2)
    assert formulas.moschopoulos.deltas(1, [3, 6], 2) == [1, 0.5, 0.25]


def test_barnabanis_series_can_be_cut():
    y = GammaSum(shapes=2, scales=[4, 3, 2])
    cut = y.evaluate("pdf", 9, 20, method="barnabani", terms=3)
    weights = formulas.barnabani.weights(2, [4, 3, 2], 3)
    kernels = [mp.mpf(4.5) ** (5 + k) * mp.exp(-4.5) / mp.factorial(5 + k) / 2 for k in range(4)]
    assert_digits(cut, mp.fdot(weights, kernels), 20)
    assert (cut.status, cut.terms, cut.error_bound) == ("approximation", 3, None)
    with pytest.raises(ValueError, match="tolerance needs a series"):
        y.cdf(9, method="barnabani", tolerance="1e-9")

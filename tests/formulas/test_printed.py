"""The formulas as printed, against the certified values and the fast formulas."""

import ast
import inspect
from fractions import Fraction

import mpmath
import pytest

from precisecoga import CannotAnswer, GammaSum, NotApplicable, Renewal, formulas
from precisecoga.formulas import printed
from precisecoga.suites.gamma_sums import TABLE_1, TABLE_2
from tests.support import assert_close, mp

DIGITS = 20


@pytest.fixture(autouse=True)
def global_precision():
    with mpmath.workdps(DIGITS):
        yield


def fast(name):
    module, function = name.split("_")
    return getattr(getattr(formulas, module), function)


@pytest.mark.parametrize(("shapes", "scales"), [*TABLE_1, *TABLE_2, ([2], [3])])
def test_tables_1_and_2(shapes, scales):
    """A multiple series takes minutes in the bulk of the widest settings, so x stays below it."""
    y = GammaSum(shapes=shapes, scales=scales)
    x = min(y.mean(), 12 * y.scales[0])
    names = ["mathai_density", "moschopoulos_density", "moschopoulos_cdf"]
    for name in names + ["kummer_density", "kummer_cdf"] * (len(shapes) == 2):
        found = getattr(printed, name)(shapes, scales, x)
        assert_close(found, y.pdf(x) if name.endswith("density") else y.cdf(x), DIGITS)
        assert_close(found, fast(name)(shapes, scales, x, digits=DIGITS), DIGITS)


@pytest.mark.parametrize("name", ["mathai_density", "kummer_density", "moschopoulos_density"])
def test_where_an_unbounded_nsum_is_wrong_by_86_orders(name):
    truth = GammaSum(shapes=20, scales=[4, "0.3"]).pdf(90)
    assert_close(getattr(printed, name)([20, 20], [4, "0.3"], 90), truth, DIGITS)


@pytest.mark.parametrize(
    ("shapes", "scales"), [*TABLE_2[::4], ([30, "0.01", 1], [2, 40, 1]), (2, [4, 3]), (2, 3)]
)
def test_barnabanis_approximation(shapes, scales):
    y = GammaSum(shapes=shapes, scales=scales)
    x = min(y.mean(), 40 * y.scales[0])
    for name, function in ("barnabani_density", "pdf"), ("barnabani_cdf", "cdf"):
        found = getattr(printed, name)(shapes, scales, x)
        parts = (y.evaluate(f, x).value for f in (function, f"barnabani_{function}_error"))
        assert_close(found, mp.fsum(parts), DIGITS)
        assert_close(found, fast(name)(shapes, scales, x, digits=DIGITS), DIGITS)


@pytest.mark.parametrize("scales", [[4, "0.3"], ["0.3", 4], [2, 2]])
@pytest.mark.parametrize("shapes", [[1, 2], [20, 0], [0, "0.5"]])
def test_h_keeps_the_order_of_its_terms(shapes, scales):
    found = printed.h(shapes, scales, 10)
    assert_close(found, GammaSum(shapes=shapes, scales=scales).evaluate("H", 10).value, DIGITS)
    assert_close(found, formulas.differences.h_kummer(shapes, scales, 10), DIGITS)


@pytest.mark.parametrize(
    ("name", "scales", "t", "n"),
    [
        ("proposition", [4, "0.3"], 10, 18),
        ("proposition", ["0.4", "0.3"], 10, 40),
        ("proposition", 3, 10, 2),
        ("raw_sum", [4, 3], 10, 3),
        ("raw_sum", [4, 3], 300, 0),  # 32 digits cancel
        ("corollary", [4, 3], 300, 1),
        ("corollary", [4, 3, 2], 10, 2),
        ("corollary", 3, 10, 2),
    ],
)
def test_tables_3_and_4(name, scales, t, n):
    weights = ["0.1", "0.2", "0.7"] if scales == [4, 3, 2] else ["0.1", "0.9"]
    found = getattr(printed, name)(weights, scales, t, n)
    assert_close(found, Renewal(weights=weights, scales=scales).pmf(n, t), DIGITS)
    assert_close(found, getattr(formulas.renewal, name)(weights, scales, t, n), DIGITS)


@pytest.mark.parametrize("digits", [5, 15, 120])
def test_the_result_has_the_global_precision_which_stays_as_it_was(digits):
    with mpmath.workdps(digits):
        bits, found = mpmath.mp.prec, printed.kummer_cdf(1, [1, Fraction(1, 2)], "0.1")
        assert mpmath.mp.prec == bits and found == +mpmath.mpf(mp.expm1(-mp.mpf("0.1")) ** 2)
        assert type(found) is mpmath.mpf


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: printed.mathai_density([1, -1], [1, 2], 1), ValueError, r"shapes\[1\]"),
        (lambda: printed.moschopoulos_cdf(0, 1, 1), ValueError, "all zero"),
        (lambda: printed.moschopoulos_cdf(1, 1, 0), ValueError, "x must be positive"),
        (lambda: printed.h([1, 0], [1, 0], 1), ValueError, "scale must be positive"),
        (lambda: printed.kummer_cdf(1, [1, 2, 3], 1), NotApplicable, "two terms"),
        (lambda: printed.raw_sum("1/3", [1, 2, 3], 1, 9999), NotApplicable, "two terms"),
        (lambda: printed.proposition("0.4", [1, 2], 1, 1), ValueError, "sum to 1"),
        (lambda: printed.proposition("0.5", [1, 2], 1, -1), ValueError, "n must be"),
        (lambda: printed.mathai_density(1, range(1, 9), 5), CannotAnswer, "too long"),
        (lambda: printed.moschopoulos_density(1, [1, "1e-9"], 1), CannotAnswer, "too long"),
        (lambda: printed.kummer_cdf(1, [1, "1e-9"], 1), CannotAnswer, "budget"),
        (lambda: printed.barnabani_cdf(1, [1, 2, "1e-9"], 1), CannotAnswer, "too long"),
        (lambda: printed.kummer_density("1e9", [1, 2], 1), CannotAnswer, "too long"),
        (lambda: printed.kummer_density("1e5", [1, 2], "3e5"), CannotAnswer, "too long"),
        (lambda: printed.corollary("0.2", range(1, 6), 9, 99), CannotAnswer, "too long"),
        (lambda: printed.raw_sum("0.5", [1, 2], "1e9", 1), CannotAnswer, "too long"),
    ],
)
def test_bad_input_and_hopeless_sizes_are_refused(call, error, message):
    with pytest.raises(error, match=message):
        call()
    assert mpmath.mp.dps == DIGITS


def test_it_imports_none_of_our_other_formulas():
    imports = [n for n in ast.parse(inspect.getsource(printed)).body if hasattr(n, "module")]
    ours = {n.module for n in imports if n.module.startswith("precisecoga.formulas")}
    assert ours == {"precisecoga.formulas.support", "precisecoga.formulas.support.global_precision"}

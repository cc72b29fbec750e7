"""`certify`, and the slips that it must not certify."""

import math
import operator
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest

from precisecoga import (
    Ball,
    CannotAnswer,
    GammaSum,
    GeneralizedChiSquare,
    QuadraticForm,
    QuadraticFormRatio,
    Renewal,
    certify,
)
from precisecoga.balls import infinite_sum, root
from precisecoga.balls.attempts import working_digits
from precisecoga.balls.ball import as_arb
from precisecoga.certified.arbs import precision
from tests.support import assert_digits, mp

EXPONENTIAL = GammaSum(shapes=1, scales=1)
POISSON = Renewal(weights=1, scales=1)
OPERATORS = [operator.add, operator.sub, operator.mul, operator.truediv, operator.pow]


def log2():
    return Ball(2).log()


def test_questions_from_four_fields():
    chain = GammaSum(shapes=1, scales=["0.9", "0.9"])
    lineages = GammaSum.hypoexponential([k * (k - 1) // 2 for k in range(50, 101)])
    one, two = EXPONENTIAL.ball, GammaSum(shapes=2, scales=1).ball
    delay = GammaSum(shapes=1, rates=["7/4", "14/15"]).ball
    questions = {
        "0.356537470207603285054177104886": lambda: chain.ball.pdf(log2()) * "0.9",
        "1.27109499115626878599588162268e-5": lambda: lineages.ball.pdf("0.01") / 1225,
        "0.697510258669528437144369465240": lambda: "0.7" * one.sf("0.5") + "0.3" * two.sf("0.5"),
        "0.252223189699077715716381550722": lambda: delay.probability(1.5, 2.5) / delay.cdf(17.5),
    }
    assert [str(certify(function, 30)) for function in questions.values()] == list(questions)


@pytest.mark.parametrize("name", ["exp", "expm1", "log", "log1p", "sqrt", "lgamma"])
def test_each_function(name):
    truth = getattr(mp, {"lgamma": "loggamma"}.get(name, name))(mp.log(2))
    assert_digits(certify(lambda: getattr(log2(), name)()), truth)


@pytest.mark.filterwarnings("ignore:a whole float")
@pytest.mark.parametrize("operation", OPERATORS)
@pytest.mark.parametrize("other", [3, "3", Fraction(3), Decimal(3), 3.0, np.int8(3), np.float32(3)])
def test_exact_operands_on_either_side(operation, other):
    assert_digits(certify(lambda: operation(log2(), other)), operation(mp.log(2), 3))
    assert_digits(certify(lambda: operation(other, log2())), operation(3, mp.log(2)))


@pytest.mark.parametrize("operation", OPERATORS)
@pytest.mark.parametrize(
    "slip", [0.3, 1e23, np.float64(0.3), np.float32(0.3), np.array([0.3]), mpmath.mpf(1) / 3, [1]]
)
def test_a_rounded_operand_is_refused_with_advice(operation, slip):
    for pair in (log2(), slip), (slip, log2()):
        with pytest.raises(TypeError, match=r"Write|write|NumPy array"):
            operation(*pair)


@pytest.mark.parametrize(
    "slip",
    [
        float, int, complex, round, bool, math.exp, math.floor, mpmath.exp, mpmath.mpf, np.float64,
        lambda b: b > 1, lambda b: b >= 1, lambda b: b == b, lambda b: max(b, 0),
        lambda b: np.maximum(b, 0), lambda b: np.array([b], float), lambda b: math.fsum([b]),
        lambda b: 0.5, lambda b: EXPONENTIAL.cdf(1), lambda b: np.array([0.5]),
    ],
)  # fmt: skip
def test_whatever_loses_the_proof_is_refused(slip):
    with pytest.raises(TypeError, match=r"write|To branch"):
        certify(lambda: slip(log2()))


def test_results_are_balls_but_no_arguments():
    half = EXPONENTIAL.evaluate("ppf", "0.5", 30)
    assert_digits(certify(lambda: Ball(half) * 2, 25), mp.log(4), 25)
    with pytest.raises(CannotAnswer, match="does not narrow"):
        certify(lambda: Ball(half), 40)
    with pytest.raises(ValueError, match=r"str\(result\)"):
        EXPONENTIAL.cdf(half)
    with pytest.raises(ValueError, match=r"y\.ball\.cdf"):
        EXPONENTIAL.cdf(log2())
    with pytest.raises(ValueError, match="certified"):
        Ball(EXPONENTIAL.evaluate("cdf", 1, method="mathai"))


def test_rationals_stay_exact_and_a_float_is_itself():
    assert str(certify(lambda: Ball(1) / 3 * 3 - 1)) == "0"
    assert str(certify(lambda: Ball("0.25"), 1)) == "0.2"
    assert str(certify(lambda: Ball(0.3), 20)) == "0.29999999999999998890"


def test_cancellation_is_made_up():
    assert_digits(certify(lambda: 1 - EXPONENTIAL.ball.cdf(400)), mp.exp(-400))
    assert_digits(certify(lambda: Ball("1e-2000").exp() - 1, 9, extra_digits=3000), "1e-2000", 9)


@pytest.mark.parametrize(
    ("function", "digits", "message"),
    [
        (lambda: EXPONENTIAL.ball.cdf(1) + EXPONENTIAL.ball.sf(1) - 1, 5, "told from 0"),
        (lambda: log2() / log2() / 4, 1, "rounding boundary"),
        (lambda: 1 / (log2() - log2()), 5, "divisor"),
        (
            lambda: infinite_sum(lambda n: Fraction(1, n * n), lambda n: Fraction(1, n), 1),
            9,
            "rest",
        ),
        (lambda: infinite_sum(lambda n: 1, lambda n: None), 9, "rest"),
    ],
)
def test_what_cannot_be_settled_is_refused(function, digits, message):
    with pytest.raises(CannotAnswer, match=message):
        certify(function, digits, extra_digits=250)


def test_arrays():
    data = np.array([0.5, 1.25, 3.0])
    assert str(certify(lambda: EXPONENTIAL.ball.logpdf(data).sum())) == "-4.75"
    found = certify(
        lambda: np.log(EXPONENTIAL.ball.sf(np.array([1, 2]) * log2())) / np.array([1, 4])
    )
    assert_digits(found[1], -mp.log(2) / 2)
    assert [*map(str, certify(lambda: [Ball(1), Ball(2)]))] == ["1", "2"]


@pytest.mark.parametrize(
    ("compute", "truth"),
    [
        (lambda x: GammaSum(shapes=3, scales=1).ball.pdf(x), lambda x: x * x * mp.exp(-x) / 2),
        (
            lambda x: GammaSum(shapes="0.5", scales=1).ball.logpdf(x),
            lambda x: -x - mp.log(mp.pi * x) / 2,
        ),
        (lambda x: GeneralizedChiSquare(weights=0, sigma=1).ball.pdf(x), mp.npdf),
        (
            lambda x: QuadraticForm(matrix="0 1; 1 0").ball.pdf(-2 * x),
            mp.workdps(40)(lambda x: mp.besselk(0, x) / 2 / mp.pi),
        ),
        (
            lambda x: QuadraticFormRatio(numerator="1 0; 0 0").ball.cdf(x),
            lambda x: mp.asin(mp.sqrt(x)) * 2 / mp.pi,
        ),
        (EXPONENTIAL.ball.stop_loss, lambda x: mp.exp(-x)),
        (EXPONENTIAL.ball.isf, lambda x: -mp.log(x)),
        (EXPONENTIAL.ball.expected_shortfall, lambda x: 1 - mp.log(1 - x)),
        (lambda x: EXPONENTIAL.ball.probability(x, 3 * x), lambda x: mp.exp(-x) - mp.exp(-3 * x)),
        (lambda x: POISSON.ball.pmf(0, 9 * x), lambda x: mp.exp(-9 * x)),
        (lambda x: POISSON.ball.pmf(3, x), lambda x: x**3 * mp.exp(-x) / 6),
        (POISSON.ball.mean, lambda x: x),
    ],
)
def test_a_ball_as_an_argument(compute, truth):
    assert_digits(certify(lambda: compute(log2()), 20), truth(mp.log(2)), 20)
    wide = compute(Ball(EXPONENTIAL.evaluate("ppf", "0.5", 4)))._value
    with precision(200):
        for x in "0.69306", "0.69314":
            assert wide.contains(flint.arb(mp.nstr(truth(mp.mpf(x)), 30)))


def test_where_a_ball_cannot_be_an_argument():
    with pytest.raises(ValueError, match="count must be exact"):
        POISSON.ball.pmf(log2(), 1)
    with pytest.raises(ValueError, match="between 0 and 1"):
        EXPONENTIAL.ball.ppf(3 * log2())
    with pytest.raises(ValueError, match="finite"):
        EXPONENTIAL.ball.logpdf(-1)


def test_a_sum_and_a_root_hold_their_values_at_any_precision():
    def series():
        return infinite_sum(lambda n: Fraction(1, n * 2**n), lambda n: Fraction(1, 2**n), 1)

    token = working_digits.set(3)
    balls = series(), root(lambda x: x.exp() - 2, 0, 1), root(lambda x: (x - log2()) ** 3, -5, 1)
    working_digits.reset(token)
    with precision(200):
        assert all(as_arb(ball._value).contains(flint.arb(2).log()) for ball in balls)
    found = certify(lambda: root(lambda x: x - series(), 0, 1))
    assert_digits(found, mp.log(2))
    assert "caller's bound" in found.note and not certify(log2).note
    assert str(certify(lambda: root(lambda x: x.exp() - 1, -1, 2))) == "0"
    with pytest.raises(ValueError, match="same sign"):
        root(lambda x: x, 1, 2)
    with pytest.raises(ValueError, match="too large for rest"):
        infinite_sum(lambda n: Fraction(1, 2**n), lambda n: Fraction(1, 10 ** (n + 1)))


def test_threads_and_nesting_leave_the_precision_alone():
    def nested(digits):
        return str(certify(lambda: log2() * int(float(certify(log2, 5)) > 0), digits))

    before = flint.ctx.prec
    with ThreadPoolExecutor(4) as pool:
        for digits, text in zip((9, 90, 300), pool.map(nested, (9, 90, 300)), strict=True):
            with mpmath.workdps(400):
                assert text == mpmath.nstr(mpmath.log(2), digits, strip_zeros=False)
        assert_digits(certify(lambda: pool.submit(log2).result(), 30), mp.log(2), 30)
    assert flint.ctx.prec == before


def test_a_repair_stays_in_the_note():
    form = QuadraticForm(matrix=np.eye(2), covariance=[[1, 0.5], [0.5 + 1e-12, 1]], repair=True)
    assert certify(lambda: 2 * form.ball.sf(1), 9).note == form.evaluate("sf", 1).note != ""


def test_series_in_an_array_are_summed_together():
    x = np.array([[Ball(0), Ball("0.1")], [Ball(-3), Ball(20)]])

    def term(n):
        return x**n / math.factorial(n)

    sums = certify(lambda: infinite_sum(term, lambda n: abs(term(n)) if n > 40 else None), 30)
    for found, power in zip(sums.flat, ["0", "0.1", "-3", "20"], strict=True):
        assert_digits(found, mp.exp(mp.mpf(power)), 30)
        assert "the caller's bound" in found.note
    with pytest.raises(ValueError, match="too large for rest"):
        infinite_sum(term, lambda n: Fraction(1, n + 1))
    with pytest.raises(ValueError, match=r"rest\(0\) has the shape \(2,\)"):
        infinite_sum(term, lambda n: [1, 1])

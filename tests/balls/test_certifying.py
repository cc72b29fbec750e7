"""When `certify` tries again, and when it gives up."""

import functools
import math
import time
from fractions import Fraction

import pytest

from precisecoga import (
    Ball,
    CannotAnswer,
    GammaSum,
    GeneralizedChiSquare,
    LimitExceeded,
    Renewal,
    certify,
)
from precisecoga.balls import infinite_sum, root
from precisecoga.balls.attempts import working_digits
from tests.support import assert_digits, mp

Y, POISSON = GammaSum(shapes=1, scales=1), Renewal(weights=1, scales=1)


def hidden_zero():
    return Ball(2).log().exp() - 2


def tiny():
    """exp(-300), which is at first a ball around 0."""
    return Ball(-300).exp() + 1 - 1


@pytest.mark.parametrize(
    "of",
    [
        lambda parts: 1 - sum(d.ball.cdf(40) for d in parts),
        lambda parts: sum(1 - d.ball.cdf(400) for d in parts),
        lambda parts: sum(1 / (1 - d.ball.cdf(400)) for d in parts),
        lambda parts: [1 - d.ball.cdf(400) for d in parts],
        lambda parts: 1 + sum(Fraction(1, 10**100) for _ in parts) - Y.ball.cdf(400),
        lambda parts: 1 / tiny() + sum(1 / d.ball.sf(300) for d in parts),
    ],
)
def test_a_spent_iterator_is_named(of):
    parts = iter([Y])
    with pytest.raises(CannotAnswer, match="changed between two calls"):
        certify(lambda: of(parts))


def test_a_function_that_takes_the_same_steps_to_another_value_is_refused():
    parts = iter([Y, GammaSum(shapes=2, scales=1)])
    with pytest.raises(CannotAnswer, match="changed between two calls"):
        certify(lambda: 1 - next(parts).ball.cdf(40))


def test_a_function_may_keep_what_it_has_computed():
    weight = functools.cache(lambda: Ball(1) / 3)
    assert_digits(certify(lambda: weight() * (1 - Y.ball.cdf(40))), mp.exp(-40) / 3)


@pytest.mark.parametrize(
    "then",
    [
        lambda b: b**0, lambda b: b * 0, lambda b: 0 * b, lambda b: 1**b, lambda b: 0 / b,
        lambda b: (-abs(b)).exp() * 0, lambda b: Y.ball.cdf(b) * 0, lambda b: Y.ball.pdf(b) ** 0,
        lambda b: POISSON.ball.pmf(-1, b), lambda b: root(lambda x: x, b, 1),
        lambda b: infinite_sum(lambda n: b, lambda n: 0) * 0,
    ],
)  # fmt: skip
def test_an_undecided_ball_stays_undecided(then):
    for undefined in (lambda: 1 / hidden_zero(), lambda: hidden_zero().log()):
        with pytest.raises(CannotAnswer, match="not enclosed"):
            certify(lambda u=undefined: then(u()), extra_digits=80)


def test_no_answer_depends_on_the_clock(monkeypatch):
    hours = iter(range(0, 10**9, 3600))
    for clock in ("monotonic", "perf_counter", "process_time", "time"):
        monkeypatch.setattr(time, clock, lambda: next(hours))
    found = certify(lambda: 1 - Y.ball.cdf(2000))
    monkeypatch.undo()
    assert_digits(found, mp.exp(-2000))


def test_much_work_ends_the_search_for_a_hidden_zero_sooner():
    def most_digits(count):
        y, asked = GammaSum(shapes="0.7", scales=range(1, count + 1)), []

        def zero():
            asked.append(working_digits.get())
            return y.ball.cdf(3) - y.ball.cdf(3)

        with pytest.raises(CannotAnswer, match="told from 0"):
            certify(zero)
        return max(asked)

    assert 300 <= most_digits(1000) < 6_000 < most_digits(1)


@pytest.mark.parametrize(
    ("function", "truth"),
    [
        (lambda: Y.ball.logcdf(tiny()), lambda e: mp.log(-mp.expm1(-e))),
        (lambda: Y.ball.logpdf(tiny()), lambda e: -e),
        (lambda: Y.ball.isf(tiny()), lambda e: 300),
        (lambda: Y.ball.ppf(1 - tiny()), lambda e: 300),
        (lambda: Y.ball.probability(1, 1 + tiny()), lambda e: -mp.expm1(-e) / mp.e),
        (lambda: Y.ball.sf((10**50 * hidden_zero()).exp()), lambda e: 1 / mp.e),
        (lambda: POISSON.ball.logpmf(1, tiny()), lambda e: -300 - e),
        (lambda: POISSON.ball.logsf(0, tiny()), lambda e: mp.log(-mp.expm1(-e))),
        (
            lambda: POISSON.ball.pmf(POISSON.ball.ppf(Ball(-1).exp() + tiny(), 1), 2),
            lambda e: 2 * mp.exp(-2),
        ),
        (
            lambda: root(lambda x: Y.ball.cdf(x) - (1 - Fraction(1, 10**40)), 0, 1000),
            lambda e: 40 * mp.log(10),
        ),
        (lambda: root(lambda x: x - tiny() / 2, tiny() / 4, tiny()), lambda e: e / 2),
        (
            lambda: infinite_sum(
                lambda n: POISSON.ball.pmf(n, 1), lambda n: 1 - POISSON.ball.cdf(n, 1), 30
            ),
            lambda e: mp.gammainc(30, 0, 1, regularized=True),
        ),
        (
            lambda: GeneralizedChiSquare(weights=0, sigma=1).ball.pdf(hidden_zero()),
            lambda e: mp.npdf(0),
        ),
        (
            lambda: GeneralizedChiSquare(weights=0, sigma=1, loc=5).ball.logpdf(5 + hidden_zero()),
            lambda e: mp.log(mp.npdf(0)),
        ),
    ],
)
def test_a_first_ball_that_is_too_wide_is_tried_again(function, truth):
    assert_digits(certify(function, 20), mp.mpf(truth(mp.exp(-300))), 20)


@pytest.mark.parametrize(("mean", "digits"), [(51, 20), (10, 300), (400, 15)])
def test_a_series_is_not_asked_far_past_its_end(mean, digits):
    """A Poisson number of exponential claims, whose transform at 1 is exp(-mean / 2)."""
    asked = []

    def chance(n):
        asked.append(n)
        return Ball(-mean).exp() * Fraction(mean**n, math.factorial(n))

    def transform():
        return infinite_sum(
            lambda n: chance(n) / 2**n, lambda n: chance(n) if n >= 2 * mean else None
        )

    assert_digits(certify(transform, digits), mp.exp(-mp.mpf(mean) / 2), digits)
    assert max(asked) < 2_000


def test_a_root_in_a_vast_range_is_refused_or_found():
    vast = Ball(10) ** 10**12
    with pytest.raises(LimitExceeded, match="upper is past the limit"):
        certify(lambda: root(lambda x: x - 3, 0, vast))
    assert_digits(
        certify(lambda: root(lambda x: (x * 10**12).exp() - 2, 0, 1), 9), mp.log(2) / 10**12, 9
    )
    assert_digits(
        certify(lambda: GammaSum(shapes=2, scales=1).ball.pdf(1 / vast) * vast, 9), "1", 9
    )
    with pytest.raises(CannotAnswer, match="exponent"):
        certify(lambda: Y.ball.pdf(vast), extra_digits=80)


def test_exponents_past_pythons_limit_on_printing():
    with mp.workdps(10_100):
        for function, logarithm in [
            (lambda: Ball(10_000).exp().exp(), mp.exp(10_000) / mp.log(10)),
            (lambda: Ball(2) ** 10**10_000, mp.log10(2) * 10**10_000),
        ]:
            figures, exponent = str(certify(function, 9)).split("e+")
            assert figures == mp.nstr(10 ** mp.frac(logarithm), 9, strip_zeros=False)
            assert len(exponent) > 4_300 and int(exponent[-30:]) == int(logarithm) % 10**30
    for function in (lambda: Ball(2) ** 10**20_000, lambda: (-(Ball(10) ** 20_000)).exp()):
        with pytest.raises(CannotAnswer, match="exponent is"):
            certify(function, extra_digits=80)

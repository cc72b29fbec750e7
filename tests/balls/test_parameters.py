"""Balls as parameters."""

from fractions import Fraction

import numpy as np
import pytest
from flint import arb

from precisecoga import (
    Ball,
    CannotAnswer,
    GammaRenewal,
    GammaSum,
    GeneralizedChiSquare,
    QuadraticForm,
    QuadraticFormRatio,
    Renewal,
    certify,
)
from precisecoga.balls import polydisc, root
from precisecoga.balls.ball import is_undecided
from tests.balls.enclosures import CALCULUS, holds, wide
from tests.support import assert_digits, mp, real


@pytest.mark.parametrize("row", CALCULUS["parameters"])
def test_square_roots_as_parameters(row):
    def value():
        roots = {name: [Ball(v).sqrt() for v in row[name]] for name in ("shapes", "scales")}
        return getattr(GammaSum(**roots).ball, row["function"])(row["x"])

    assert_digits(certify(value), row["expected"])


def test_every_function_of_an_exponential_with_an_irrational_rate():
    def values():
        y = GammaSum.hypoexponential(np.array([Ball.pi()])).ball
        return [
            *y.pdf([1, -1, "inf"]),
            y.logcdf(100),
            y.isf("0.25"),
            y.probability(1, 2),
            y.stop_loss(-1),
            y.expected_shortfall("0.5"),
        ]

    r = mp.pi
    expected = [r * mp.exp(-r), 0, 0, mp.log1p(-mp.exp(-100 * r)), mp.log(4) / r]
    expected += [mp.exp(-r) - mp.exp(-2 * r), 1 + 1 / r, (1 + mp.log(2)) / r]
    for found, truth in zip(certify(values, 30), expected, strict=True):
        assert_digits(found, mp.mpf(truth), 30)


def test_a_hundred_terms():
    def values():
        shapes = [Ball(k).sqrt() / 9 for k in range(1, 101)]
        y = GammaSum(shapes=shapes, scales=[Ball(3).log() for _ in shapes]).ball
        return [y.pdf(80), y.sf(80)]

    a, b = mp.fsum(map(mp.sqrt, range(1, 101))) / 9, mp.log(3)
    density, tail = certify(values)
    assert_digits(density, (80 / b) ** a * mp.exp(-80 / b) / (80 * mp.gamma(a)))
    assert_digits(tail, mp.gammainc(a, 80 / b, regularized=True))


def test_a_root_in_a_scale():
    found = certify(lambda: root(lambda b: GammaSum(shapes=1, scales=b).ball.cdf(3) - "0.5", 1, 9))
    assert_digits(found, 3 / mp.log(2))


@pytest.mark.parametrize(
    "value",
    [
        lambda v: GammaSum(shapes=v, rates=[v, 1]).cdf(1),
        lambda v: GeneralizedChiSquare(weights=[v, -1], df=v, ncp=v, sigma=v, loc=v).cdf(1, 5),
        lambda v: QuadraticForm(matrix=[[v, 0], [0, 1]], mean=[v, 0], constant=v).cdf(1, 5),
        lambda v: QuadraticFormRatio(numerator=np.array([[v, 0], [0, 1]])).cdf("0.8", 5),
        lambda v: Renewal(weights=[v, 1 - v], scales=[v, 1]).pmf(1, 1),
        lambda v: GammaRenewal(shapes=v, scales=v).pmf(1, 1),
    ],
)
def test_every_distribution_takes_an_exact_ball_and_only_that(value):
    assert value(Ball(2) / 3) == value(Fraction(2, 3))
    with pytest.raises((ValueError, AttributeError), match=r"exact ball|only through its ball"):
        value(Ball(2).log())


def test_a_weighted_chi_square_takes_any_ball():
    def tail():  # 2 pi times an exponential variable
        return GammaSum.weighted_chi_square([Ball.pi(), 0], df=2).ball.sf(3)

    assert_digits(certify(tail, 20), mp.exp(-3 / (2 * mp.pi)), 20)


def test_invalid_parameters_are_refused():
    with pytest.raises(ValueError, match=r"weights\[1\] must not be negative"):
        GammaSum.weighted_chi_square([1, -Ball.pi()])
    with pytest.raises(ValueError, match=r"scales\[1\] must not be negative"):
        GammaSum(shapes=1, scales=[1, -Ball.pi()])
    with pytest.raises(ValueError, match="shapes has 3 entries and scales has 2"):
        GammaSum(shapes=[1, 2, 3], scales=[1, Ball.pi()])
    with pytest.raises(CannotAnswer, match="shape, scale or rate reaches 0"):
        certify(lambda: GammaSum(shapes=1, scales=Ball.pi() - Ball.pi()).ball.sf(1), extra_digits=9)


@pytest.mark.parametrize("which", range(3))
def test_a_wide_ball_gives_every_value_that_it_could(which):
    def closed_forms(a, b, x):
        density = (x / b) ** a * mp.exp(-x / b) / (x * mp.gamma(a))
        return {"pdf": density, "cdf": mp.gammainc(a, 0, x / b, regularized=True)}

    def ours(radius):
        a, b, x = (wide(v, radius) if k == which else v for k, v in enumerate((2, 3, 20)))
        y = GammaSum(shapes=a, scales=b * Ball.pi() / Ball.pi()).ball
        return {"pdf": y.pdf(x), "cdf": y.cdf(x)}

    found = ours(2.0**-16)
    for end in (-(2.0**-16), 2.0**-16):
        truths = closed_forms(*(mp.mpf(v) + end * (k == which) for k, v in enumerate((2, 3, 20))))
        assert all(holds(found[name], truth) for name, truth in truths.items())
    assert is_undecided(ours(1)["pdf"])


@pytest.mark.parametrize("x", ["1e-9", 1, 500])
@pytest.mark.parametrize("radius", [0, Fraction(1, 8)])
@pytest.mark.parametrize("share", [Fraction(1, 16), Fraction(1, 1024)])
def test_the_factor_bounds_the_ratio_of_densities(x, radius, share):
    def density(u, a, rate):
        return rate**a * u ** (a - 1) * mp.exp(-rate * u) / mp.gamma(a)

    s, r = real(share), real(radius)
    disc = polydisc._Polydisc([Fraction(3)], [Fraction(1)], [Fraction(radius)], share)
    factor = polydisc._factor(disc, Fraction(x), Fraction(x))
    with mp.workdps(20):
        ratios = [
            abs(density(u, 3 + r * p, rate * (1 + q * s)) / density(u, 3 - r, rate * (1 - 2 * s)))
            for rate in [real(x)]
            for u in (mp.mpf(10) ** k / rate for k in (-30, -1, 0, 0.6, 2.4))
            for p in (1, -1, 1j)
            for q in (1, -1, 1j)
        ]
        assert factor > arb(float(max(ratios))) * 0.999

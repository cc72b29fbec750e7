"""The side of the asymptote, against sums of mpmath's incomplete gamma function."""

from fractions import Fraction

import mpmath
import pytest
from flint import arb

from precisecoga import GammaRenewal, GammaSum
from precisecoga.certified.arbs import precision
from precisecoga.certified.renewal.transient import cut_bounds, side_of_asymptote

mp = mpmath.MPContext()
mp.dps = 40


def excess(shape, t):
    a = mp.mpf(shape)
    mean = mp.fsum(mp.gammainc(n * a, 0, t, regularized=True) for n in range(1, int(130 / a)))
    return mean - t / a - (1 - a) / (2 * a)


@pytest.mark.parametrize("shape", ["0.7", "1.5", 2, "2.5", 3, "3.7", "4.3", 6, "9.5"])
def test_one_term(shape):
    holding = GammaSum(shapes=shape, scales=2)._terms
    sides = {t: side_of_asymptote(holding, Fraction(2 * t)) for t in (2, 3, 5, 6, 8, 13, 20)}
    proved = {t: side for t, side in sides.items() if side}
    assert proved == {t: mp.sign(excess(shape, t)) for t in proved}
    assert proved or shape == "3.7"  # whose poles and cut are of one size for long


@pytest.mark.parametrize("shape", ["0.3", "0.9", "1.1", "1.9"])
@pytest.mark.parametrize("t", [2, 15])
def test_without_poles_the_cut_is_the_whole_difference(shape, t):
    with precision(80):
        low, high = sorted(map(float, cut_bounds(Fraction(shape), arb(t))))
    assert low < excess(shape, t) < high


@pytest.mark.parametrize("t", [1, 2, 3, 4, 10**6, 10**6 + 2])
def test_three_exponentials(t):
    # (1 + s)(1 + s/2)(1 + s/3) is 1 at -3 +- i sqrt(2).
    s = mp.mpc(-3, mp.sqrt(2))
    rest = 2 * (mp.exp(s * t) / (s * sum(1 / (s + rate) for rate in (1, 2, 3)))).real
    holding = GammaSum.hypoexponential([1, 2, 3])._terms
    assert side_of_asymptote(holding, Fraction(t)) == mp.sign(rest)
    if t < 5:
        mean = GammaRenewal(shapes=1, rates=[1, 2, 3]).mean(t, 20)
        assert abs(mean - t * mp.mpf(6) / 11 + mp.mpf(36) / 121 - rest) < 1e-14

"""Values just beside the midpoint of two doubles, against closed forms at 700 digits.

python -m checks.midpoint_sweep --cases 600 --seed 0 --jobs 2
"""

import time
from fractions import Fraction

import mpmath

from checks.sweeping import Draws, Verdict, main
from precisecoga import GammaSum, GeneralizedChiSquare, QuadraticForm, Renewal

mp = mpmath.MPContext()
mp.dps = 700


def near_midpoints(k, small, large):
    """Each value is k times a double, give or take far less than an ULP."""
    one, two = GammaSum(shapes=1, rates=k), GammaSum(shapes=1, rates=[k, 2 * k])
    scaled = GammaSum(shapes=1, scales=k)
    laplace = GeneralizedChiSquare(weights=[Fraction(1, 2 * k), Fraction(-1, 2 * k)], df=2)
    form = QuadraticForm(matrix=[[Fraction(1, 2 * k), 1], [-1, Fraction(1, 2 * k)]])
    u, v = mp.mpf(small), mp.mpf(large)
    return {
        "cdf": (one, "cdf", small, -mp.expm1(-k * u)),
        "pdf": (GammaSum(shapes=2, rates=k), "pdf", small, k * k * u * mp.exp(-k * u)),
        "ppf": (scaled, "ppf", small, -k * mp.log1p(-u)),
        "logsf": (two, "logsf", large, mp.ln2 - k * v),
        "signed logcdf": (laplace, "logcdf", -large, -mp.ln2 - k * v),
        "form": (form, "cdf", small, -mp.expm1(-k * u)),
        "count": (Renewal(weights=1, rates=k), "pmf", small, k * u * mp.exp(-k * u)),
    }


def check(seed, index):
    rng = Draws(seed, index)
    k, exponent = rng.choice([3, 3, 5, 7]), rng.randint(20, 300)
    while True:
        small, large = (rng.randint(1, 99) * 10.0**power for power in (-exponent, exponent))
        name, (law, function, x, truth) = rng.choice([*near_midpoints(k, small, large).items()])
        leading = Fraction(x) * (k * k if name == "pdf" else k)
        odd = abs(leading.numerator) // (leading.numerator & -leading.numerator)
        if odd.bit_length() == 54:
            break
    point = (1, x) if name == "count" else (x,)
    start = time.perf_counter()
    found = [getattr(law.float64, function)(*point), float(law.evaluate(function, *point, 20))]
    seconds = (time.perf_counter() - start) / 2
    agrees = found == [float(Fraction(mp.nstr(truth, 690)))] * 2
    return Verdict(index, [name], "a closed form", seconds, "" if agrees else "disagreement")


if __name__ == "__main__":
    main(check, 600)

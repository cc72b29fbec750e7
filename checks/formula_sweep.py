"""Every mpmath method and public formula against Arb, on round and on random parameters.

    python -m checks.formula_sweep --cases 21000 --seed 0 --jobs 2

A method may decline a case. If it answers, every digit must agree.
"""

import math
import time
from fractions import Fraction
from functools import partial

import mpmath
from flint import arb

from checks import in_balls
from checks.names import FUNCTIONS
from checks.sweeping import Draws, Verdict, main
from precisecoga import CannotAnswer, GammaSum, Renewal, formulas
from precisecoga.basics.names import PAPER_METHODS
from precisecoga.certified.arbs import precision
from precisecoga.certified.settle import round_ball
from precisecoga.result import Result

ROUND_SHAPES = [*map(Fraction, ["1", "1", "2", "2", "3", "4", "20", "1/2", "3/2", "0.2", "1e-4"])]
ROUND_SCALES = [*map(Fraction, ["1", "2", "3", "4", "4", "3/4", "1/2", "1/4", "0.4", "0.3", "0.2"])]
ROUND_SHARES = [*map(Fraction, ["1/4", "1/3", "1/2", "3/4", "1", "1", "2", "3"])]


class Case:
    """Parameters within the reach of a series, for `sizes` terms."""

    def __init__(self, rng, most_digits, sizes=(1, 2, 2, 3, 3, 4), is_whole=False):
        self.rng, self.is_round = rng, rng.random() < 0.6
        self.digits = round(math.exp(rng.uniform(0, math.log(most_digits))))
        self.digits = rng.choice([self.digits, self.digits, rng.randint(1, most_digits)])
        size, self.m = rng.choice(sizes), rng.choice([0, 1, 2, 3, 7, 20])
        self.shapes = [self._shape(is_whole) for _ in range(size)]
        self.scales = [self.scale() for _ in range(size)]
        if size > 1 and rng.random() < 0.15:
            zero = rng.randrange(size)
            self.shapes[zero] = Fraction(0)
            self.scales[zero] *= Fraction(10) ** rng.choice([0, 0, -100, 100])
        elif size > 1 and rng.random() < 0.1:
            self.scales[0] = self.scales[1] * rng.choice([1 + rng.between(-60, -3), 10**20])
        self.y = GammaSum(shapes=self.shapes, scales=self.scales)
        self.x = self._point()
        self.function = rng.choice(FUNCTIONS[:6])
        self.lists = (self.shapes, self.scales)

    def scale(self):
        return self.rng.choice(ROUND_SCALES) if self.is_round else self.rng.between(-0.7, 0.7)

    def _shape(self, is_whole):
        if is_whole:
            return Fraction(self.rng.choice([1, 1, 2, 3, 4, 20]))
        if self.is_round:
            return self.rng.choice(ROUND_SHAPES)
        return self.rng.between(*self.rng.choice([(-1, 1.5), (-1, 1.5), (-10, -1)]))

    def _point(self):
        rng, y, farthest = self.rng, self.y, 150 * self.y.scales[0]
        if not self.is_round:
            return min(max(y.mean(), y.scales[0] / 99) * rng.between(-1.5, 0.7), farthest)
        kind = rng.pick(mean=2, scale=2, quartile=1)
        if kind == "quartile" and min(y.shapes) > 0.1:
            # There a tail is a hair's breadth from a round number.
            x = y.evaluate("ppf", rng.choice(ROUND_SHARES[:4]), self.digits + rng.randint(20, 70))
            return min(Fraction(str(x)), farthest)
        return min(
            rng.choice(ROUND_SHARES) * (y.mean() if kind == "mean" else y.scales[0]), farthest
        )


def method(name, draw):
    sizes = {"kummer": (1, 2, 2), "dirichlet": (2, 2, 2, 3)}.get(name, (1, 2, 2, 3, 3, 4))
    case = draw(sizes, name == "partial-fractions")
    function = case.rng.choice(["pdf", "logpdf"]) if name == "dirichlet" else case.function
    got = case.y.evaluate(function, case.x, case.digits, method=name)
    if name == "barnabani" and len(case.y.shapes) > 2:
        return case, got, lambda: in_balls.fitted(case.y, function, case.x)
    return case, got, case.y.evaluate(function, case.x, case.digits)


def partial_sum(draw):
    name = (case := draw()).rng.choice(["mathai", "moschopoulos", "kummer"])
    function = case.rng.choice(["pdf", "cdf"])
    got = case.y.evaluate(function, case.x, case.digits, method=name, terms=case.m)
    with precision(4 * case.digits + 200):
        error = in_balls.certified(case.y, function, case.x) - arb(str(got))
        assert not abs(error) > arb(got.error_bound), "the error bound fails"
    return case, got, lambda: in_balls.partial_sum(case.y, function, case.x, case.m)


def table_function(function, draw):
    name = (case := draw()).rng.choice(PAPER_METHODS[: 3 + (function == "H")])
    got = case.y.evaluate(function, case.x, case.digits, method=name)
    if name == "barnabani":
        return case, got, lambda: in_balls.h(*case.lists, case.x, by=in_balls.fitted)
    return case, got, case.y.evaluate(function, case.x, case.digits)


def at_point(module, name, draw):
    sizes = {"kummer": (1, 2, 2), "dirichlet": (2, 2, 2, 3)}.get(module, (1, 2, 2, 3, 3, 4))
    case = draw(sizes, module == "partial_fractions")
    got = getattr(getattr(formulas, module), name)(*case.lists, case.x, digits=case.digits)
    by = in_balls.fitted if module == "barnabani" else in_balls.certified
    return case, got, lambda: by(case.y, "pdf" if name == "density" else name, case.x)


def listed(formula, reference, draw):
    case = draw()
    return case, formula(*case.lists, case.m, digits=case.digits), lambda: reference(case.y, case.m)


def constant(draw):
    got = formulas.moschopoulos.constant(*(case := draw()).lists, digits=case.digits)
    return case, got, lambda: in_balls.constant(case.y)


def rho(draw):
    return (case := draw()), formulas.moschopoulos.rho(*case.lists), sum(case.shapes)


def gamma_k(draw):
    k = (case := draw()).m + 1
    exact = sum(a * q**k for a, q in zip(case.y.shapes, in_balls.ratios(case.y), strict=True)) / k
    got = formulas.moschopoulos.gamma_k(*case.lists, k, digits=case.digits)
    return case, got, lambda: in_balls.ball(exact)


def mixing_cumulants(y):
    """Given the index k, Y / b_1 is gamma with shape rho + k; so Y's cumulants give k's."""
    first, second, third = (y.cumulant(order) / y.scales[0] ** order for order in (1, 2, 3))
    return first - sum(y.shapes), second - first, third - 3 * second + first


def cumulants(draw):
    return (case := draw()), formulas.barnabani.cumulants(*case.lists), mixing_cumulants(case.y)


def fit(draw):
    r, p, c, moments = formulas.barnabani.fit(*(case := draw()).lists, digits=case.digits)

    def fitted():
        m1, m2, m3 = map(in_balls.ball, mixing_cumulants(case.y))
        if len(case.y.shapes) == 1:
            return [arb(0), arb(0), arb(1)]
        d = (3 * m2**2 - m1 * m3) / (m1 * m2**3).sqrt()
        assert not (d > 2 if moments == 2 else d < 2), "the wrong kind of fit"
        q = (2 / (d + (d**2 - 4).sqrt())) ** 2 if moments == 3 else m1 / m2
        rest = (m1 * q / m2).sqrt()
        return [m1 * rest / (1 - q), 1 - q, (1 - rest) / (1 - q)]

    return case, [r, p, c], fitted


def phi(draw):
    case = draw((1, 2, 3))
    c = sum(case.shapes) + case.rng.choice([0, 1, case.scale()])
    arguments = [case.rng.choice([1, 1, -1, 10, -10]) * case.scale() for _ in case.shapes]
    got = formulas.mathai.phi(case.shapes, c, arguments, digits=case.digits)
    return case, got, lambda: in_balls.phi(case.shapes, c, arguments)


def bound(name, draw):
    case = draw()
    got = getattr(formulas.bounds, f"{name}_bound")(*case.lists, case.x, case.m, digits=case.digits)
    return case, got, lambda: in_balls.bound(case.y, name, case.x, case.m)


def terms_needed(draw):
    name = (case := draw()).rng.choice(["density", "cdf", "mass"])
    tolerance = Fraction(1, 10 ** case.rng.randint(1, 20))
    m = formulas.bounds.terms_needed(*case.lists, case.x, tolerance, name)
    with precision(2_000):
        before, at = (in_balls.bound(case.y, name, case.x, k) for k in (max(m - 1, 0), m))
        is_first = at < in_balls.ball(tolerance) and (m == 0 or before > in_balls.ball(tolerance))
    return case, is_first, True


def h_kummer(draw):
    got = formulas.differences.h_kummer(*(case := draw((2,))).lists, case.x, digits=case.digits)
    return case, got, lambda: in_balls.h(*case.lists, case.x)


def h_by_subtraction(draw):
    name, index = (case := draw()).rng.choice(PAPER_METHODS), case.rng.randrange(len(case.shapes))
    arguments = (*case.lists, case.x, index)
    got = formulas.differences.h_by_subtraction(*arguments, name, digits=case.digits)
    by = in_balls.fitted if name == "barnabani" else in_balls.certified
    return case, got, lambda: in_balls.h(*arguments, by)


def psi(draw):
    case = draw()
    b1, b2, t, n = case.scale(), case.scale(), 10 * case.scale(), case.m
    k = case.rng.randint(0, n)

    def reference():
        kummer = in_balls.ball(t / b1 - t / b2).hypgeom_1f1(n - k, n + 1)
        return in_balls.ball(-t / b1).exp() * kummer

    return case, formulas.renewal.psi(b1, b2, t, k, n, digits=case.digits), reference


def mixture(draw, name):
    case = draw((1, 2, 2) if name in ("proposition", "kummer", "identity") else (1, 2, 2, 3))
    parts = [
        case.rng.choice([1, 1, 2, 3, 9]) if case.is_round else case.scale() for _ in case.shapes
    ]
    weights, scales = [Fraction(part) / sum(parts) for part in parts], [case.scale() for _ in parts]
    t = min(case.scale() * case.rng.choice([1, 1, 4]), 20 * min(scales))
    return case, Renewal(weights=weights, scales=scales), t, case.rng.randint(0, 9 - 2 * len(parts))


def renewal_method(name, draw):
    case, process, t, n = mixture(draw, name)
    function = case.rng.choice(["pmf", "cdf", "sf"])
    got = process.evaluate(function, n, t, case.digits, method=name)
    if name == "barnabani":
        return case, got, lambda: in_balls.count(process, function, n, t, is_fitted=True)
    return case, got, process.evaluate(function, n, t, case.digits)


def renewal_error(draw):
    case, process, t, n = mixture(draw, "barnabani")
    asked = ("barnabani_pmf_error", n, t, case.digits)
    return case, process.evaluate(*asked, method="mathai"), process.evaluate(*asked)


def renewal_formula(name, draw):
    case, process, t, n = mixture(draw, "kummer" if name in ("proposition", "raw_sum") else name)
    choices = {"proposition": [None], "raw_sum": ["identity", *PAPER_METHODS]}
    by = case.rng.choice(choices.get(name, PAPER_METHODS))
    arguments = (process.weights, process.scales, t, n, *([by] if by else []))
    got = getattr(formulas.renewal, name)(*arguments, digits=case.digits)
    function = "sf" if name == "survival" else "pmf"
    return case, got, lambda: in_balls.count(process, function, n, t, by == "barnabani")


def as_printed(name, digits, *arguments):
    """It is rounded to the global precision, which must hold the two digits more that we check."""
    with mpmath.workdps(digits + 3):
        return getattr(formulas.printed, name)(*arguments)


def printed_at_point(name, draw):
    module, _, function = name.partition("_")
    case = draw({"mathai": (1, 2, 2, 3), "kummer": (1, 2, 2), "h": (2,)}.get(module, (1, 2, 3, 4)))
    got = as_printed(name, case.digits, *case.lists, case.x)
    if name == "h":
        return case, got, lambda: in_balls.h(*case.lists, case.x)
    by = in_balls.fitted if module == "barnabani" else in_balls.certified
    return case, got, lambda: by(case.y, "pdf" if function == "density" else "cdf", case.x)


def printed_count(name, draw):
    case, process, t, n = mixture(draw, name if name == "corollary" else "kummer")
    got = as_printed(name, case.digits, process.weights, process.scales, t, n)
    return case, got, lambda: in_balls.count(process, "pmf", n, t)


PRINTED_COUNTS = ("proposition", "raw_sum", "corollary")
AT_POINTS = {
    **dict.fromkeys(["mathai", "kummer", "moschopoulos", "barnabani"], ("density", "cdf")),
    **dict.fromkeys(["partial_fractions", "inversion"], ("density", "cdf", "sf")),
    "dirichlet": ("density",),
}
CHECKS = {
    **{f"method {n}": partial(method, n) for n in (m.replace("_", "-") for m in AT_POINTS)},
    **{
        f"renewal {n}": partial(renewal_method, n)
        for n in ("proposition", "corollary", *PAPER_METHODS)
    },
    **{f"{m}.{n}": partial(at_point, m, n) for m, names in AT_POINTS.items() for n in names},
    **{f"bounds.{n}_bound": partial(bound, n) for n in ("density", "cdf", "mass")},
    **{
        f"renewal.{n}": partial(renewal_formula, n)
        for n in ("proposition", "raw_sum", "corollary", "survival")
    },
    **{
        f"table {n}": partial(table_function, n)
        for n in ("H", "barnabani_pdf_error", "barnabani_cdf_error")
    },
    **{
        f"printed.{n}": partial(printed_count if n in PRINTED_COUNTS else printed_at_point, n)
        for n in formulas.printed.__all__
    },
    "terms=m": partial_sum,
    "mathai.phi": phi,
    "moschopoulos.constant": constant,
    "moschopoulos.rho": rho,
    "moschopoulos.gamma_k": gamma_k,
    "moschopoulos.deltas": partial(listed, formulas.moschopoulos.deltas, in_balls.deltas),
    "moschopoulos.weights": partial(listed, formulas.moschopoulos.weights, in_balls.weights),
    "barnabani.weights": partial(listed, formulas.barnabani.weights, in_balls.fitted_weights),
    "barnabani.cumulants": cumulants,
    "barnabani.fit": fit,
    "bounds.terms_needed": terms_needed,
    "differences.h_kummer": h_kummer,
    "differences.h_by_subtraction": h_by_subtraction,
    "renewal.psi": psi,
    "barnabani_pmf_error": renewal_error,
}
# Quadrature takes a hundred times as long as a series, and so gets fewer of the cases.
SHARES = [
    (6 if name.startswith("method") else 1) / (8 if "inversion" in name or "dirich" in name else 1)
    for name in CHECKS
]


def agree(got, reference, digits):
    """A Result must match to the digit and the double, and an mpf to two digits more."""
    if not callable(reference):
        if isinstance(got, Result):
            return got._rounded[:3] == reference._rounded[:3]
        return got == reference
    for bits in (4 * digits + 200, 8 * digits + 1_000, 8_000):
        with precision(bits):
            balls = reference()
            if isinstance(got, Result):
                if rounded := round_ball(balls, digits):
                    return got._rounded[:3] == rounded[:3]
                continue
            pairs = list(zip(got, balls, strict=True)) if isinstance(got, list) else [(got, balls)]
            if all(ball.rel_accuracy_bits() > 4 * digits + 20 for _, ball in pairs):
                level = arb(10) ** -(digits + 2)
                return all(abs(arb(value) - ball) <= level * abs(ball) for value, ball in pairs)
    raise AssertionError("the reference is too wide")


def check(seed, index, most_digits=200):
    rng = Draws(seed, index)
    (name,) = rng.choices(list(CHECKS), SHARES)
    start = time.perf_counter()
    try:
        case, got, reference = CHECKS[name](partial(Case, rng, most_digits))
        seconds = time.perf_counter() - start
        problem = "" if agree(got, reference, case.digits) else "disagreement"
    except CannotAnswer as refusal:
        problem = str(refusal) if "two runs" in str(refusal) else ""
        return Verdict(index, [name], "", time.perf_counter() - start, problem)
    except AssertionError as failure:
        return Verdict(index, [name], "", 0.0, str(failure))
    length = "over 50 digits" if case.digits > 50 else "up to 50 digits"
    traits = [name, "round" if case.is_round else "random", length]
    return Verdict(index, traits, "mpmath against Arb", seconds, problem)


if __name__ == "__main__":
    main(check, 21_000)

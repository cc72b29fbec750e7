"""The polygon's bounds: on poor paths and with short rules, a ball still holds the truth."""

import cmath
import random
from fractions import Fraction
from itertools import pairwise

import pytest
from flint import acb, arb, fmpq

from precisecoga import GeneralizedChiSquare as Q
from precisecoga import Renewal
from precisecoga.basics.functions import Kind
from precisecoga.certified.arbs import precision, rational
from precisecoga.certified.chi_square.integrand import ChiSquareIntegrand
from precisecoga.certified.inversion import polygon
from precisecoga.certified.renewal import contour as renewal_contour
from precisecoga.certified.renewal import mean as renewal_mean
from tests.support import chi_squares_of, data_rows, mp, real

ROWS = [row for row in data_rows("general.csv") if row["weights"].count(" ") < 16][::2]
COUNTS = data_rows("renewal_long.csv") + data_rows("renewal.csv")[::4]


def cases():
    """Integrands at ample precision, so that only the bounds can cover an error; and the truths."""
    for row in ROWS:
        law, kind, x = (
            chi_squares_of(row)._law,
            Kind(row["function"]),
            rational(Fraction(row["x"])),
        )
        if kind is Kind.UPPER:
            law, kind, x = law.reflected, Kind.LOWER, -x
        yield law.integrand(kind, x, 200), row["expected"]
    for row in COUNTS:
        mixture = Renewal(weights=row["weights"].split(), scales=row["scales"].split())._mixture
        arguments = (mixture, "pmf", Fraction(row["t"]), int(row["n"]), 200)
        yield renewal_contour.integrand(*arguments), row["expected"]


def is_visibly_off(integrand, path, expected):
    ball = polygon.integrate(integrand, path._replace(bits=200))
    with precision(400):
        assert ball.is_finite() and ball.contains(arb(expected))
        return abs(ball.mid() / arb(expected) - 1) > 1e-40


def through(integrand, vertices, tolerance, bits=200):
    with precision(200):
        steps = [
            polygon.step_to(integrand, *ends, tolerance) for ends in pairwise([acb(0), *vertices])
        ]
        return polygon.Path(steps, integrand.survey(vertices[-1]), tolerance, bits)


@pytest.mark.parametrize("share", [0.05, 0.3])
def test_short_rules_still_hold_the_truth(share):
    for integrand, expected in cases():
        path = polygon.plan_path(integrand, 160)
        steps = [step._replace(nodes=2 * round(1 + step.nodes * share / 2)) for step in path.steps]
        assert is_visibly_off(integrand, path._replace(steps=steps), expected)


def test_paths_cut_short():
    for integrand, expected in cases():
        path = polygon.plan_path(integrand, 150)
        first = path.steps[0].end / 2
        assert is_visibly_off(integrand, through(integrand, [first], path.tolerance), expected)


def test_paths_that_wander():
    rng = random.Random(0)
    for integrand, expected in cases():
        path = polygon.plan_path(integrand, 30)
        turns = [acb(cmath.rect(rng.uniform(0.9, 1.1), rng.uniform(-0.3, 0.3))) for _ in path.steps]
        ends = [
            acb(0),
            *((step.end * turn).mid() for step, turn in zip(path.steps, turns, strict=True)),
        ]
        vertices = [(a + (b - a) * k / 3).mid() for a, b in pairwise(ends) for k in (1, 2, 3)]
        is_visibly_off(integrand, through(integrand, vertices, path.tolerance), expected)


def test_a_short_series_at_infinity():
    for df, x in (("1", 0), ("0.001", 0), ("1", fmpq(1, 10**9))):
        q = Q(weights=[1, -3], df=df, ncp=[1, 0])
        integrand = q._law.integrand(Kind.LOWER, fmpq(x), 200)
        path = polygon.plan_path(integrand, 160)
        assert integrand.can_expand(path.steps[-1].end)
        expected = str(q.evaluate("cdf", str(x), 20, method="inversion"))
        assert is_visibly_off(integrand, path._replace(tolerance=arb(1e-3)), expected)


def chi_squares_at(kind, x, c, **parameters):
    terms = Q(**parameters)._law.terms
    with precision(200):
        return ChiSquareIntegrand(terms, kind is Kind.LOWER, fmpq(x), fmpq(0), arb(c), arb(0))


def count_at(function, t, n, c, fast=3, one_slow_in=2):
    weights = [1 - fmpq(1, one_slow_in), fmpq(1, one_slow_in)]
    side = {"pmf": 0, "sf": 1}[function]
    transform = renewal_contour._Transform(weights, [fmpq(fast), fmpq(1)], n, side, fmpq(t))
    with precision(200):
        return renewal_contour._CountIntegrand(transform, fmpq(0), arb(c))


# Each is ruled by another part of the bound. At these saddles the linear part vanishes.
SURVEYED = {
    "drift": lambda: chi_squares_at(Kind.DENSITY, 50, 0, weights="0.5", df="0.01"),
    "normal": lambda: chi_squares_at(Kind.DENSITY, 0, 0, weights=0, sigma=9),
    "shape": lambda: chi_squares_at(Kind.DENSITY, 100, 0, weights="0.5", df=200),
    "ncp": lambda: chi_squares_at(Kind.DENSITY, 100, 0, weights="0.5", df="0.01", ncp=200),
    "pole": lambda: chi_squares_at(Kind.LOWER, 1, 1, weights="0.001", df="0.01"),
    "counts": lambda: count_at("sf", 10, 1, 1),
    "many counts": lambda: count_at("pmf", 200, 300, 0),
    "rare slow counts": lambda: count_at("pmf", 101, 10**6, 0, fast=10**6, one_slow_in=10**4),
    "beside a zero of phi": lambda: count_at("pmf", 434_000, 100_000, 0),
    "no count": lambda: count_at("pmf", fmpq(5, 6), 0, 0),
}


@pytest.mark.parametrize("name", SURVEYED)
@pytest.mark.parametrize(
    "middle", [acb(0, 0.01), acb(-0.5, 0.5), acb(-2, 1), acb(-1.9, 0.2), acb(-1.7, 1e-6)]
)
def test_a_disc_holds_no_value_above_its_ceiling(name, middle):
    integrand = SURVEYED[name]()
    with precision(200):
        survey, evaluate = integrand.survey(middle), integrand.evaluator(arb(9), 200)
        for share in (0.02, 0.3, 0.9):
            radius = share / survey.closeness.max(arb(1))
            circle = (middle + radius * acb(fmpq(k, 16)).exp_pi_i() for k in range(32))
            assert all(
                abs(*evaluate([w])) < survey.ceiling(radius)
                for w in circle
                if not w.imag.contains(0)
            )
        assert survey.closeness == 0 or survey.ceiling(1.01 / survey.closeness).is_nan()


def test_the_rest_allows_for_a_noncentral_factor_that_recovers():
    # Just past its singularity the factor is nearly 0, and further up it returns towards e**-n.
    integrand = chi_squares_at(Kind.DENSITY, 0, 0, weights="0.5", df=8, ncp=40)
    with precision(200):
        vertex, evaluate = acb(-1.5, 0.3), integrand.evaluator(arb(9), 200)
        bound = integrand.rest_bound(vertex, integrand.survey(vertex))
        assert bound > abs(*evaluate([vertex + acb(0, 5)])) > 1e8 * abs(*evaluate([vertex]))


def test_a_path_that_the_proof_does_not_cover_gives_no_enclosure():
    parameters = {"weights": ["0.5", "-0.5"], "df": 3}
    for kind, c in ((Kind.DENSITY, -1.5), (Kind.DENSITY, 1.5), (Kind.LOWER, -0.5)):
        assert chi_squares_at(kind, 1, c, **parameters).front.is_nan()
    assert count_at("sf", 1, 2, -0.5).front.is_nan() and count_at("pmf", 1, 2, -2.5).front.is_nan()
    integrand, tolerance = chi_squares_at(Kind.DENSITY, 1, 0, **parameters), arb(1e-9)
    good = through(integrand, [acb(0, 0.5), acb(0, 1)], tolerance)
    assert polygon.integrate(integrand, good).is_finite()
    assert polygon.integrate(integrand, good._replace(steps=good.steps[1:])).is_nan()
    assert polygon.integrate(
        integrand, through(integrand, [acb(0, -0.5), acb(0, 0.5)], tolerance)
    ).is_nan()
    too_wide = [step._replace(disc=9.0) for step in good.steps]
    assert polygon.integrate(integrand, good._replace(steps=too_wide)).is_nan()


def test_a_zero_of_the_mean_counts_only_once_it_is_bracketed(monkeypatch):
    mixture = Renewal(weights="0.5", rates=[1, 3])._mixture
    with precision(300):
        expected = arb(mp.nstr(1.5 * real(2) - mp.expm1(-4) / 4, 80))
        assert renewal_mean.enclose(mixture, Fraction(2), 100).contains(expected)
    found = renewal_mean._approximate_zero
    monkeypatch.setattr(
        renewal_mean, "_approximate_zero", lambda *given: (found(*given) * 0.999).mid()
    )
    assert renewal_mean.enclose(mixture, Fraction(2), 100).is_nan()

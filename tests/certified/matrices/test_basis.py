"""Each bound of the nearly diagonal route, where it is the one that holds the truth."""

from fractions import Fraction

import numpy as np
import pytest
from flint import acb, arb, fmpq

from checks.route_sweep import only_the_basis
from precisecoga import CannotAnswer, QuadraticForm
from precisecoga.basics.functions import Kind
from precisecoga.certified.arbs import precision
from precisecoga.certified.inversion import polygon
from precisecoga.certified.matrices.basis import guessed_vectors, near_form, products
from precisecoga.certified.matrices.basis.near_terms import Misfit, NearChiSquares, near_terms
from precisecoga.certified.matrices.basis.pencil import Operator, Pencil
from precisecoga.certified.matrices.basis.products import Basis, NearDiagonal
from precisecoga.certified.matrices.slices import Sliced, TooRough
from precisecoga.certified.matrices.square import square_of
from precisecoga.certified.probability import Probability

E, ONE, ZERO = 2.0**-6, np.eye(2), np.zeros((2, 2))
OFF = E * (1 - ONE)


def off_norm(matrix):
    return np.linalg.norm(matrix - np.diag(np.diag(matrix)))


@pytest.mark.parametrize(
    ("gram", "form", "slopes", "squares", "s"),
    [
        (ONE, ONE * (1 + E), [0, 0], [0, 0], 0.1),
        (ONE, ONE + OFF, [0, 0], [0, 0], -0.25),
        (ONE + OFF, ONE, [0, 0], [0, 0], -0.5 + 0.5j),
        (ONE, ONE + OFF, [3, 3], [9, 9], -0.25),
        (ONE, ONE, [3, 3], [9, 9 + E], -0.25),
    ],
)
def test_the_factor_between_the_true_transform_and_that_of_unit_weights(
    gram, form, slopes, squares, s
):
    slopes, pencil, errors = np.array(slopes), gram + 2 * s * form, abs(np.diag(form) - 1).sum()
    true = s * s * slopes @ np.linalg.solve(pencil, slopes)
    true -= np.log(np.linalg.det(pencil) / np.linalg.det(gram) / (1 + 2 * s) ** 2)
    true -= s * s * sum(squares) / (1 + 2 * s)
    diagonal = NearDiagonal([], arb(off_norm(form) + errors), arb(off_norm(gram)), 0)
    linear = float(slopes @ slopes), float(abs(slopes**2 - squares).sum())
    misfit = Misfit(diagonal, arb(errors), *map(arb, linear))
    bound = float(misfit.log_factor(arb(abs(s)), arb(abs(1 + 2 * s))))
    assert abs(true) / 2 <= bound * (1 + 1e-9) < 2 * abs(true)
    assert not misfit.log_factor(arb(1000), arb(-1)).is_finite()


def test_every_error_on_the_diagonal_is_counted():
    for weight in (arb(1, E), arb(0, E)):
        diagonal = NearDiagonal([arb(1), weight], arb(0), arb(0), 6)
        misfit = near_terms(diagonal, [], fmpq(0), 64).misfit
        assert misfit.trace.upper() >= E and misfit.diagonal.coupling.upper() >= E


@pytest.mark.parametrize(("gram", "form"), [(ONE + 30 * OFF, ONE), (ONE, ONE + OFF)])
def test_true_weights_lie_in_their_balls(gram, form):
    diagonal = NearDiagonal([arb(1)] * 2, arb(form[0, 1]), arb(gram[0, 1]), 0)
    true = np.sort(np.linalg.eigvals(np.linalg.solve(gram, form)).real)
    for ball, weight in zip(diagonal.true_weights(), true, strict=True):
        assert ball.overlaps(arb(weight, 1e-14))
    assert NearDiagonal([arb(1, E)], arb(0), arb(0), 0).true_weights()[0].contains(1 + E)


def test_the_norms_of_a_poor_basis_in_blocks(monkeypatch):
    monkeypatch.setattr(products, "_BLOCK", 2)
    rng = np.random.default_rng(0)
    a, b = (m + m.T for m in rng.integers(-3, 4, (2, 4, 4)))
    v = np.linalg.qr(rng.normal(size=(4, 4)))[0] @ (np.eye(4) + 0.1) / 8
    form, spread, slope = (Operator(square_of(m.tolist())) for m in (a, np.eye(4), b))
    vectors = Sliced.of_doubles(v, arb(0)).columns(2)
    found = Basis(
        Pencil(form, spread, 4, slope), vectors, fmpq(0), arb(1), products._Bits(128, 128)
    )
    for r in (0, 3):
        gram, diagonal = v.T @ v, found.at(fmpq(r))
        form = v.T @ (a - r * b) @ v
        assert [*map(float, diagonal.weights)] == pytest.approx(np.diag(form) / gram[0, 0])
        assert float(diagonal.coupling) >= off_norm(form) / gram[0, 0] * (1 - 1e-9)
        assert float(diagonal.defect) >= off_norm(gram) / gram[0, 0] * (1 - 1e-9)


def integrand(coupling, squares=(), x=9):
    weights = [arb(1), arb(0.5), arb(0.25), arb(-0.5)]
    diagonal = NearDiagonal(weights, arb(coupling), arb(0), 20)
    terms, _, misfit = near_terms(diagonal, [*map(arb, squares)], fmpq(0), 64)
    return NearChiSquares(terms, misfit).integrand(Kind.DENSITY, fmpq(x), 20), misfit


def test_the_factor_holds_all_over_a_disc():
    found, misfit = integrand(1e-3)
    for w in (0, 0.1j, 2j, -3 + 2j):
        closeness = found.survey(acb(w)).closeness
        for share in (0, 0.05, 0.9):
            radius = share / float(closeness)
            bound = found.log_factor(acb(w), arb(radius), closeness)
            for s in float(found.crossing) + w + radius * np.exp(1j * np.arange(0, 6.3, 0.1)):
                clearance = min(1, *(abs(1 + 2 * s * d) for d in (1, 0.5, 0.25, -0.5)))
                assert bound * (1 + 1e-9) > misfit.log_factor(arb(abs(s)), arb(clearance))
    # Far from every singularity, only |s| grows with the disc.
    wide = found.log_factor(acb(2j), arb(1), arb(0))
    assert wide > 1.5 * found.log_factor(acb(2j), arb(0), arb(0))


def test_the_ray_of_the_true_integrand():
    def ray(vertex, *given):
        found = integrand(*given)[0]
        return found.rest_bound(acb(vertex), found.survey(acb(vertex)))

    assert ray(20j, 1e-2) > 1.05 * ray(20j, 0)
    # With a linear term, a ray that starts past a singularity rises again.
    found, misfit = integrand(1e-9, [1] * 4)
    bounds = [found.rest_bound(vertex := acb(-3 + 2j), survey := found.survey(vertex))]
    found.fit(misfit._replace(sizes=([], [])))
    assert bounds[0] > 1.5 * found.rest_bound(vertex, survey)
    # Nor can it be integrated by parts.
    assert ray(2j, 1e-9, [1e-9] * 4, 1000) > 10 * ray(2j, 1e-9, (), 1000)
    # Of weights that may be 0, no power of decay is claimed.
    assert integrand(0.3, (), 0)[0]._nearest_power[0] == 1.5


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    "start", [-0.4 + 0.1j, -0.499 + 0.01j, -0.6 + 0.01j, -1.1 + 0.01j, -3 + 2j, -40 + 1j, -1e4 + 1j]
)
def test_how_far_a_linear_term_can_raise_the_ray(sign, start):
    """The whole linear term may belong to any weight in the balls, and G may shrink it."""
    diagonal = NearDiagonal([arb(sign * w) for w in (1, 0.5, -0.25)], arb(0.01), arb(0.02), 20)
    misfit = near_terms(diagonal, [arb(1), arb(2), arb(0)], fmpq(0), 64).misfit
    s = sign * start.real + 1j * start.imag * np.geomspace(1, 1e9, 300)
    rises = []
    for ball in diagonal.true_weights():
        for w in np.linspace(float(ball.lower()), float(ball.upper()), 9):
            exponent = (3 / 0.98 / (8 * w * w * (1 + 2 * s * w))).real
            rises.append((exponent - exponent[0]).max())
    bound = float(misfit.recovery(acb(s[0])))
    assert max(rises) <= bound * (1 + 1e-9) and (bound > 0) == (max(rises) > 0)
    assert misfit.reflected().recovery(-acb(s[0]).conjugate()).overlaps(arb(bound, 1e-9 * bound))


def test_a_definite_form_with_a_linear_term_ends_before_its_bound():
    diagonal = NearDiagonal([arb(1)] * 2, arb(off_norm(OFF)), arb(0), 99)
    slopes = np.array([3, -3])
    true = slopes @ np.linalg.solve(ONE + OFF, slopes) / 4
    assert true < diagonal.vertex_distance([arb(9)] * 2, -1) < 1.01 * true
    assert not diagonal.vertex_distance([arb(9)] * 2, 1).is_finite()
    assert not diagonal._replace(coupling=arb(2)).vertex_distance([arb(9)] * 2, -1).is_finite()


def test_the_factor_reaches_the_nodes_and_the_discs():
    found = integrand(0)[0]
    path = polygon.plan_path(found, 20)
    exact = polygon.quadrature(found, path)
    found.log_factor = lambda *_: arb(1)
    rough = polygon.quadrature(found, path)
    assert rough.weights[0].contains(exact.weights[0].mid() * 2.7)
    found.rest_bound = lambda *_: arb(0)
    widened = polygon.quadrature(found, path).error
    found.log_factor = lambda *_: None
    assert widened > 2.7 * polygon.quadrature(found, path).error


def test_the_end_of_the_terms_support_is_not_taken_for_the_forms():
    diagonal = NearDiagonal([arb(1), arb(0, 1e-9)], arb(0), arb(0), 20)
    terms, _, misfit = near_terms(diagonal, [], fmpq(0), 64)
    with pytest.raises(TooRough):
        NearChiSquares(terms, misfit).at(Kind.LOWER, fmpq(0), 20)


MATRIX = np.random.default_rng(1).integers(-3, 4, (30, 30))


@pytest.mark.parametrize("noise", [1e-12, 1e-6, 1e-3, 1])
@pytest.mark.parametrize("mean", [0, 1])
def test_bad_eigenvectors_widen_a_ball_but_never_move_it_off_the_truth(monkeypatch, noise, mean):
    good, rng = guessed_vectors.first_vectors, np.random.default_rng(0)

    def spoiled(*given):
        guess = good(*given)
        return guess._replace(vectors=guess.vectors + noise * rng.normal(size=(30, 30)))

    monkeypatch.setattr(guessed_vectors, "first_vectors", spoiled)
    exact = QuadraticForm(matrix=MATRIX, mean=mean)
    truth = exact.evaluate("sf", 60, 40)
    with only_the_basis():
        form = QuadraticForm(matrix=MATRIX, mean=mean)
        stage = form._large.near._stage()
        try:
            ball = stage.proven.at(Kind.UPPER, 60 - stage.loc, 40)
        except TooRough:
            assert noise >= 1e-3
        else:
            with precision(200):
                assert ball.contains(arb(str(truth)))
        assert str(form.evaluate("sf", 60, 12)) == str(exact.evaluate("sf", 60, 12))


def test_vectors_that_never_improve_end_in_a_refusal(monkeypatch):
    monkeypatch.setattr(
        guessed_vectors, "correction", lambda *_: Sliced.of_doubles(np.eye(30), arb(0))
    )
    with only_the_basis(), pytest.raises(CannotAnswer, match=r"about 2\d digits"):
        QuadraticForm(matrix=MATRIX).sf(60)


def test_a_quantile_is_proved_and_not_only_proposed(monkeypatch):
    proposal = near_form.Enclosure(arb(1), "")
    monkeypatch.setattr(near_form, "ChiSquareQuantiles", lambda _: lambda *_: proposal)
    with only_the_basis(), pytest.raises(TooRough):
        QuadraticForm(matrix=MATRIX)._large.near.quantile(Probability(fmpq(1, 9)), 30)


def test_an_end_of_the_support_is_claimed_only_where_it_is_known():
    ones = np.diag([1, 1, 1, 0])
    with only_the_basis():
        apart = QuadraticForm(matrix=np.eye(4), covariance=ones, mean=1)._large
        assert apart.is_beyond(-1, Fraction(0)) and apart.end(-1) is None
        assert not QuadraticForm(matrix=np.eye(4), linear=1)._large.is_beyond(-1, Fraction(0))
        constant = QuadraticForm(matrix=np.eye(4) - ones, covariance=ones)._large
        assert constant._bound_on(-1) is None

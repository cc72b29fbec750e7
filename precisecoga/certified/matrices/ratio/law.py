"""X'AX / X'BX, whose cdf at r is that of the form A - r B at 0."""

import random
from functools import lru_cache

from flint import fmpq, fmpq_mat

from precisecoga.certified.matrices import algebra, costs
from precisecoga.certified.matrices.algebra import is_zero, on_span
from precisecoga.certified.matrices.basis.large import LargeForm, about_the_mean
from precisecoga.certified.matrices.basis.near_form import NearForm
from precisecoga.certified.matrices.basis.pencil import Operator, Pencil
from precisecoga.certified.matrices.basis.products import Diagonalization
from precisecoga.certified.matrices.definiteness import is_semidefinite
from precisecoga.certified.matrices.exact.law import FormLaw, spectrum_of
from precisecoga.certified.matrices.exact.reduction import Reduced
from precisecoga.certified.matrices.exact.spectrum import Spectrum
from precisecoga.certified.matrices.normal import NormalVector
from precisecoga.certified.matrices.square import Difference, Square, diagonal_square
from precisecoga.system.threads import cached

_SAMPLES = 3


class RatioLaw:
    """Both matrices are symmetric. A denominator of None is the identity."""

    def __init__(self, numerator: Square, denominator: Square | None, normal: NormalVector) -> None:
        self.numerator, self.normal = numerator, normal
        self.denominator = denominator or diagonal_square([fmpq(1)] * normal.order)
        normal.check_repair(self.numerator)
        normal.check_repair(self.denominator)
        # Then r only moves every weight, and one reduction serves all.
        self.is_shifted = normal.given is None and self.denominator.is_identity
        self.form_at = lru_cache(maxsize=4)(self._form_at)
        self._diagonalization_at = lru_cache(maxsize=1)(self._diagonalized)
        is_sound = self.is_shifted or is_semidefinite(self.denominator)
        if not (is_sound or is_semidefinite(Square(self._on_support(self.denominator)))):
            raise ValueError(
                "the denominator can be negative; it must be semidefinite where X lies"
            )
        if not self._samples and is_zero(self._on_support(self.denominator)):
            raise ValueError("the denominator is always 0")

    @cached
    def constant(self) -> fmpq | None:
        """The ratio, if it is always the same."""
        if len(set(self._samples)) > 1:
            return None
        top, bottom = map(self._on_support, (self.numerator, self.denominator))
        value = next(a / b for a, b in zip(top.entries(), bottom.entries(), strict=True) if b)
        return value if top == bottom * value else None

    def prefers_basis(self, digits: int) -> bool:
        """Whether a nearly diagonal basis is quicker than the exact reduction."""
        needs_refining = digits > costs.FIRST_BASIS_DIGITS
        return self._is_large and not (needs_refining and self._is_quick_to_reduce)

    @cached
    def _is_quick_to_reduce(self) -> bool:
        if not self.is_shifted:
            return False
        matrix = self._form(self._floor)  # as `_spectrum` reduces it
        return costs.beats_a_refined_basis([matrix], self.normal.columns)

    @cached
    def _is_large(self) -> bool:
        # A - r B, for an r of 64 bits, is as long as this.
        matrix = Difference(
            self.numerator, self.denominator, fmpq(int(not self.is_shifted), 2**64 - 59)
        )
        return self.normal.makes_a_large_form(matrix, is_zero(self.normal.mean))

    @cached
    def pencil(self) -> Pencil:
        form, slope = map(Operator, (self.numerator, self.denominator))
        return Pencil(form, self.normal.spread, self.normal.rank, slope)

    @cached
    def _balanced(self) -> Pencil:
        return self.pencil.balanced()

    def _form(self, r: fmpq) -> Square:
        if self.denominator.is_diagonal:
            return self.numerator.plus_diagonal([-r * entry for entry in self.denominator.diagonal])
        return Difference(self.numerator, self.denominator, r)

    def _on_support(self, matrix: Square) -> fmpq_mat:
        return on_span(matrix.exact, self.normal.span)

    def large_form_at(self, r: fmpq, near: fmpq) -> LargeForm:
        """In the basis that was made for `near`, which serves its neighbours too."""
        matrix, linear = self._form(r), fmpq_mat(self.normal.order, 1)
        diagonalization = self._diagonalization_at(fmpq(0) if self.is_shifted else near)
        center, gradient = about_the_mean(matrix, linear, self.normal)
        near_form = NearForm(diagonalization, r, gradient, center)
        return LargeForm(matrix, linear, self.normal, near_form)

    def _diagonalized(self, r: fmpq) -> Diagonalization:
        return Diagonalization(self._balanced, 2 if is_zero(self.normal.mean) else 1, r)

    def end(self, side: int) -> tuple[Spectrum, fmpq] | None:
        """The lower (-1) or upper (1) end of the support; None if it is infinite.

        It is the outermost weight of the spectrum, plus the number.
        """
        if self.is_shifted:
            return self._spectrum, self._floor
        factors = [*self.normal.factors(self.numerator), self.denominator]
        costs.check_work("the end of the support", factors, self.normal.columns)
        top, bottom = map(self._on_support, (self.numerator, self.denominator))
        live, dead = algebra.independent_columns(bottom), algebra.null_space(bottom)
        inner, across = on_span(top, dead), dead.transpose() * top * live
        # Where the denominator vanishes, the numerator must keep to one side and hold its gradient.
        if (
            not is_semidefinite(Square(-side * inner))
            or algebra.beside(inner, across).rank() > inner.rank()
        ):
            return None
        least = on_span(top, live)
        if (basis := algebra.independent_columns(inner)).ncols():
            across = basis.transpose() * across
            least -= across.transpose() * on_span(inner, basis).solve(across)
        pencil = on_span(bottom, live).solve(least)
        floor = _below_all_eigenvalues(Square(pencil))
        whole, unit = algebra.whole(pencil - algebra.identity(pencil.nrows()) * floor)
        return Spectrum(Reduced.central(unit, whole.charpoly()), list), floor

    def _form_at(self, r: fmpq) -> FormLaw:
        if self.is_shifted:
            return FormLaw(self._spectrum, self._floor - r)
        return FormLaw(self._spectrum_at(r), fmpq(0))

    def _spectrum_at(self, r: fmpq) -> Spectrum:
        linear = fmpq_mat(self.normal.order, 1)
        return spectrum_of(
            Difference(self.numerator, self.denominator, r), linear, fmpq(0), self.normal
        )

    @cached
    def _floor(self) -> fmpq:
        return _below_all_eigenvalues(self.numerator)

    @cached
    def _spectrum(self) -> Spectrum:
        """No weight is 0 there, so each direction of the support keeps its ncp."""
        return self._spectrum_at(self._floor)

    @cached
    def _samples(self) -> list[fmpq]:
        """The ratio at a few points of the support, where it has a value."""
        order, rng = self.normal.order, random.Random(0)
        noise = fmpq_mat(_SAMPLES, order, rng.choices(range(-99, 100), k=_SAMPLES * order))
        points = self.normal.times_covariance(noise.transpose())
        points += self.normal.mean * fmpq_mat([[1] * _SAMPLES])
        top, bottom = (
            points.transpose() * m.times(points) for m in (self.numerator, self.denominator)
        )
        return [top[k, k] / bottom[k, k] for k in range(_SAMPLES) if bottom[k, k]]


def _below_all_eigenvalues(matrix: Square) -> fmpq:
    """By Gershgorin's discs, and with no longer a denominator than the entries have."""
    rows = zip(matrix.diagonal, matrix.absolute_row_sums(), strict=True)
    ends = fmpq_mat([[entry + abs(entry) - row_sum for entry, row_sum in rows]])
    return min(ends.entries()) - algebra.whole(ends)[1]

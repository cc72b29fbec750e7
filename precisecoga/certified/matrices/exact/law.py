"""A quadratic form as a generalized chi-square whose parameters are balls."""

from fractions import Fraction

from flint import arb, fmpq, fmpq_mat

from precisecoga.certified.arbs import fraction, rational, total
from precisecoga.certified.chi_square.law import ChiSquareLaw
from precisecoga.certified.matrices import costs
from precisecoga.certified.matrices.exact.reduction import reduced, reduced_by_rank
from precisecoga.certified.matrices.exact.spectrum import Spectrum
from precisecoga.certified.matrices.low_rank import directions
from precisecoga.certified.matrices.normal import NormalVector
from precisecoga.certified.matrices.square import Square
from precisecoga.system.threads import cached


def spectrum_of(matrix: Square, linear: fmpq_mat, constant: fmpq, normal: NormalVector) -> Spectrum:
    def guesses() -> list[fmpq]:
        import numpy as np

        rough, exponent = matrix.rough()
        with np.errstate(all="ignore"):
            inner = normal.rough_root.T @ rough @ normal.rough_root
        if not np.isfinite(inner).all():
            return []
        unit = fmpq(2) ** exponent
        return [unit * rational(Fraction(w)) for w in np.linalg.eigvalsh(inner).tolist()]

    is_small = not costs.is_large(normal.factors(matrix), normal.columns)
    if not is_small and (few := directions(matrix, normal.given)):
        return Spectrum(reduced_by_rank(matrix, linear, constant, normal, few), list)
    costs.check_work("this question", normal.factors(matrix), normal.columns)
    return Spectrum(reduced(matrix, linear, constant, normal), guesses)


class FormLaw:
    """A form whose weights are all moved by `shift`. Its points are measured from `loc`."""

    def __init__(self, spectrum: Spectrum, shift: fmpq) -> None:
        self.spectrum, self._shift = spectrum, shift
        self.loc, self.sigma_squared = fraction(spectrum.loc), fraction(spectrum.variance)
        self._eigenvalues = [spectrum.eigenvalues[k] for k in spectrum.kept(shift)]
        self.total_shape = Fraction(sum(eigenvalue.df for eigenvalue in self._eigenvalues), 2)
        ends = self._eigenvalues[:1] + self._eigenvalues[-1:]
        signs = {spectrum.weight(eigenvalue, 8, shift) > 0 for eigenvalue in ends}
        self.has_normal_term = bool(self.sigma_squared)
        self.reaches_below = self.has_normal_term or False in signs
        self.reaches_above = self.has_normal_term or True in signs
        self.has_atom = not (self.reaches_below or self.reaches_above)

    @cached
    def chi_squares(self) -> ChiSquareLaw:
        return ChiSquareLaw(self.spectrum.terms(self._shift))

    @cached
    def rational_terms(self) -> list[tuple[Fraction, int, Fraction]] | None:
        """Weight, df and ncp of each term, if all are rational."""
        terms = []
        for eigenvalue in self._eigenvalues:
            if (exact := self.spectrum.exactly(eigenvalue)) is None:
                return None
            terms.append((fraction(exact[0] + self._shift), eigenvalue.df, fraction(exact[1])))
        return terms

    @cached
    def is_symmetric(self) -> bool:
        return not self.has_atom and self.spectrum.is_symmetric(self._shift)

    def log_density_at_the_end(self, bits: int) -> arb:
        """For weights of one sign whose df sum to 2."""
        terms = self.spectrum.terms(self._shift)(bits)
        pairs = zip(terms.shapes.exact, terms.rates, strict=True)
        return total([a * abs(arb(rate)).log() for a, rate in pairs]) - terms.total_noncentrality()

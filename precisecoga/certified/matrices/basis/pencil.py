"""The symmetric matrices of a large form, as they act on sliced columns and roughly in doubles."""

from collections.abc import Sequence
from operator import mul
from typing import Any, NamedTuple

from flint import arb, arb_mat, ctx, fmpq, fmpq_mat

from precisecoga.basics import limits
from precisecoga.certified.arbs import plus_or_minus, precision, size_in_bits, total
from precisecoga.certified.matrices.algebra import scaled_columns, scaled_doubles
from precisecoga.certified.matrices.slices import Sliced, power_of_two
from precisecoga.certified.matrices.square import Square, sliced_rationals
from precisecoga.errors import CannotAnswer
from precisecoga.system.threads import cached

# Variances within this many bits of each other are left in their units.
_EVEN_BITS = 8


class Operator:
    """P D M D P, where P takes residuals on the independent columns of `design`.

    D is diagonal, with the entries 2**scales. There is never both a design and a D.
    """

    def __init__(
        self, matrix: Square, design: fmpq_mat | None = None, scales: Sequence[int] = ()
    ) -> None:
        self.order, self.matrix, self.scales = matrix.order, matrix, scales
        self.design = design if design is not None and design.ncols() else None
        self._residual = None if self.design is None else _Residual(self.design)
        self.is_projection = matrix.is_identity and not any(scales)
        self.is_identity = self.is_projection and self.design is None
        self._sliced: Sliced | None = None

    def times(self, columns: Sliced, tolerance: arb) -> Sliced:
        if self._residual and self.is_projection:
            return self._residual(columns, tolerance)
        if self.is_projection:
            return columns
        matrix = self._within(tolerance / (4 * columns.norm + power_of_two(-2000) * tolerance))
        if self._residual:
            columns = self._residual(columns, tolerance / (4 * matrix.norm + tolerance))
        product = matrix.times(columns, tolerance / 4)
        return self._residual(product, tolerance / 4) if self._residual else product

    def times_balls(self, column: arb_mat) -> arb_mat:
        """The same product for one column, from the matrix as it was given, and not its slices."""
        if self._residual:
            column = self._residual.of_balls(column)
        if self.is_projection:
            return column
        entries, units = column.entries(), [fmpq(2) ** k for k in self.scales or [0] * self.order]
        # On one grid, so that the exact product has short numbers.
        grid = power_of_two(size_in_bits(max(abs(entry.mid()) for entry in entries)) - ctx.prec)
        rounded = [(entry / grid).mid().floor().fmpq() * grid.fmpq() for entry in entries]
        lost = total([abs(e - near) for e, near in zip(entries, rounded, strict=True)])
        scaled = fmpq_mat(self.order, 1, list(map(mul, rounded, units)))
        exact = map(mul, self.matrix.times(scaled).entries(), units)
        radius = plus_or_minus(2 * self.size * lost)
        column = arb_mat([[radius + entry] for entry in exact])
        return self._residual.of_balls(column) if self._residual else column

    def rough(self) -> tuple[Any, int]:
        """In doubles, and the exponent of their unit."""
        import numpy as np

        matrix, exponent = self.matrix.rough(self.scales)
        if self.design is not None:
            fits = np.linalg.qr(scaled_columns(self.design))[0]
            matrix -= fits @ (fits.T @ matrix)
            matrix -= (matrix @ fits) @ fits.T
        return matrix, exponent

    @cached
    def size(self) -> arb:
        """About the Frobenius norm of D M D."""
        import numpy as np

        if self.is_projection:
            return arb(self.order).sqrt().mid()
        matrix, exponent = self.matrix.rough(self.scales)
        return arb(float(np.linalg.norm(matrix)) or 1.0) * power_of_two(exponent)

    def _within(self, tolerance: arb) -> Sliced:
        if self._sliced is None or not self._sliced.error <= tolerance:
            # With room for the next block, and for a better basis where slicing is slow.
            spare = 4 if type(self.matrix) is not Square else 42
            self._sliced = self.matrix.sliced(self.scales, tolerance * power_of_two(-spare))
        return self._sliced


class Pencil(NamedTuple):
    """The weights are the eigenvalues of (form - r * slope) * spread, on the range of `spread`."""

    form: Operator
    # Semidefinite, of exactly this rank.
    spread: Operator
    rank: int
    # A ratio's denominator.
    slope: Operator | None = None

    def balanced(self) -> "Pencil":
        """In units that make the spread's diagonal about 1. A projection mixes units."""
        form, spread, slope = self.form, self.spread, self.slope
        with precision(53):
            halves = [size_in_bits(arb(entry)) // 2 for entry in spread.matrix.diagonal]
        live = [half for half, entry in zip(halves, spread.matrix.diagonal, strict=True) if entry]
        is_mixed = form.design is not None or spread.design is not None
        if is_mixed or not live or 2 * (max(live) - min(live)) <= _EVEN_BITS:
            return self
        # A variable without variance has no part in the weights, and so gets the least unit.
        up = [h if e else min(live) for h, e in zip(halves, spread.matrix.diagonal, strict=True)]
        return Pencil(
            Operator(form.matrix, scales=up),
            Operator(spread.matrix, scales=[-half for half in up]),
            self.rank,
            slope and Operator(slope.matrix, scales=up),
        )

    def form_times(self, r: fmpq, columns: Sliced, tolerance: arb) -> Sliced:
        if self.slope is None or not r:
            return self.form.times(columns, tolerance)
        moved = self.slope.times(columns, tolerance / (4 * abs(r))).scaled(r, tolerance / 4)
        return self.form.times(columns, tolerance / 2).plus(moved, -1)

    def form_times_balls(self, r: fmpq, column: arb_mat) -> arb_mat:
        product = self.form.times_balls(column)
        return product - self.slope.times_balls(column) * r if self.slope and r else product

    def form_size(self, r: fmpq) -> arb:
        return self.form.size + (self.slope.size * abs(r) if self.slope else 0)


class _Residual:
    """Takes Y to Y - X (X'X)^-1 X' Y."""

    def __init__(self, design: fmpq_mat) -> None:
        # The same span, from columns of about one size.
        columns = design.transpose().tolist()
        units = [fmpq(2) ** -scaled_doubles(fmpq_mat([column]))[1] for column in columns]
        rows = [[entry * unit for entry in c] for c, unit in zip(columns, units, strict=True)]
        self._transposed, self._bits, self._extra = fmpq_mat(rows), 0, 32

    def __call__(self, columns: Sliced, tolerance: arb) -> Sliced:
        bits = max(size_in_bits(columns.norm / tolerance), 0) + 4
        if bits > self._bits:
            self._design, self._fit = self._factors(bits + 16)
            self._bits = bits + 16
        coefficients = self._fit.times(columns.mid(), tolerance / (4 * self._design.norm))
        found = columns.mid().plus(self._design.times(coefficients, tolerance / 4), -1)
        # A projection does not enlarge the error that its columns came with.
        return found.widened(columns.error).shortened(tolerance / 4)

    def of_balls(self, column: arb_mat) -> arb_mat:
        with precision(max(ctx.prec, self._bits) + self._extra):
            rows = arb_mat(self._transposed)
            design = rows.transpose()
            return column - design * (rows * design).solve(rows * column, nonstop=True)

    def _factors(self, bits: int) -> tuple[Sliced, Sliced]:
        """X and (X'X)^-1 X', with as many more bits as the design's condition costs."""
        while self._extra < limits.MAX_EXTRA_BITS:
            with precision(bits + self._extra):
                rows = arb_mat(self._transposed)
                fit = (rows * rows.transpose()).solve(rows, nonstop=True).entries()
                radius = total([entry.rad() ** 2 for entry in fit]).abs_upper().sqrt()
                allowed = power_of_two(-bits) / len(fit)
                if radius < allowed:
                    shape = rows.nrows(), rows.ncols()
                    near = sliced_rationals(
                        fmpq_mat(*shape, [e.mid().fmpq() for e in fit]), allowed
                    )
                    design = sliced_rationals(self._transposed.transpose(), allowed / near.norm)
                    return design, near.widened(radius)
            self._extra *= 4
        raise CannotAnswer("the columns of the design are too nearly dependent")

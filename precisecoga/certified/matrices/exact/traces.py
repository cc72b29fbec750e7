"""The first four cumulants of a large form, exactly, from the powers of M = AS."""

import math

from flint import fmpq, fmpq_mat

from precisecoga.basics import limits
from precisecoga.certified.matrices.algebra import check_steps, entry_bits, trace_of_product
from precisecoga.certified.matrices.normal import NormalVector
from precisecoga.certified.matrices.square import Square
from precisecoga.errors import LimitExceeded
from precisecoga.system.threads import cached

MOST_ORDER = 4


class Traces:
    def __init__(self, matrix: Square, linear: fmpq_mat, normal: NormalVector) -> None:
        self._given, self._normal = matrix, normal
        self._center, self._gradient = normal.expanded(matrix, linear)
        self._known: dict[int, fmpq] = {}

    def cumulant(self, order: int) -> fmpq:
        if order not in self._known:
            self._known[order] = self._mean() if order == 1 else self._higher(order)
        return self._known[order]

    def _mean(self) -> fmpq:
        if self._normal.given is not None:
            return self._center + trace_of_product(self._matrix, self._normal.given.exact)
        design = self._normal.columns
        fitted = (design.transpose() * design).solve(design.transpose() * self._given.times(design))
        diagonal = [*self._given.diagonal, *(-fitted[k, k] for k in range(design.ncols()))]
        return sum(diagonal, self._center)

    def _higher(self, order: int) -> fmpq:
        first = self._product if order == 2 else self._square
        trace = trace_of_product(first, self._square if order == 4 else self._product)
        moved = self._gradient
        for _ in range(order - 2):
            moved = self._product * moved
        noncentral = (self._normal.times_covariance(self._gradient).transpose() * moved)[0, 0]
        return fmpq(2 ** (order - 1) * math.factorial(order - 1)) * (trace + order * noncentral / 4)

    @cached
    def _matrix(self) -> fmpq_mat:
        if self._given.order > limits.MAX_TEXT_ORDER:  # its fractions would fill the memory
            raise LimitExceeded(f"this moment is past the limit of order {limits.MAX_TEXT_ORDER:,}")
        return self._normal.projected(self._given.exact)

    @cached
    def _product(self) -> fmpq_mat:
        covariance = self._normal.given
        return self._matrix if covariance is None else _times(self._matrix, covariance.exact)

    @cached
    def _square(self) -> fmpq_mat:
        return _times(self._product, self._product)


def _times(first: fmpq_mat, second: fmpq_mat) -> fmpq_mat:
    check_steps(first.nrows() ** 3 * (entry_bits(first) + entry_bits(second)), "this cumulant")
    return first * second

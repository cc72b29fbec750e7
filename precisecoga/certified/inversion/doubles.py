"""Sums over many factors in NumPy, with their rounding enclosed. docs/proofs.md has the bounds."""

from typing import Any, NamedTuple

from flint import acb, arb

# Within these sizes, no product of four numbers overflows or underflows.
_SMALLEST, _LARGEST = 1e-60, 1e60
_LEAST_BITS = 48
# A point this far from the real axis has |w| + |d| <= 2**12 |w + d| for every real d.
_FLATTEST = 2.0**-10
# A sum errs by less than this share of the sizes of its terms.
SUM_ERROR = 2.0**-30
_LARGEST_SUM = 2.0**24


class Sums(NamedTuple):
    """Of G(w) = prod (1 + w / d)**-a exp(k / (w + d)) at a point, as in a `Survey`."""

    log_size: arb
    slope: acb
    second: acb
    bend: arb
    closeness: arb
    nearest: acb


def as_doubles(balls: list[arb]) -> Any:
    """An array that has each number to 47 bits; or None, unless all are 0 or of moderate size."""
    import numpy as np

    if min(map(arb.rel_accuracy_bits, balls)) < _LEAST_BITS:
        return None
    values = np.array(list(map(float, balls)))
    sizes = np.abs(values)
    extreme = np.flatnonzero((sizes < _SMALLEST) | (sizes > _LARGEST))
    return values if all(balls[index].is_zero() for index in extreme.tolist()) else None


def is_moderate(size: float) -> bool:
    return _SMALLEST <= size <= _LARGEST


def _clear_of_the_axis(w: acb) -> complex | None:
    point = complex(w)
    is_clear = is_moderate(point.imag) and point.imag >= _FLATTEST * abs(point)
    return point if w.is_zero() or (is_clear and w.rel_accuracy_bits() >= _LEAST_BITS) else None


class DoubleTerms(NamedTuple):
    """Arrays from `as_doubles`. Each method gives None where its bound would not hold."""

    shapes: Any
    distances: Any
    # None if every term is central.
    residues: Any

    def sums(self, w: acb) -> Sums | None:
        import numpy as np

        if (point := _clear_of_the_axis(w)) is None:
            return None
        a, d, k = self
        z = 1 / (d + point)
        size, square = np.abs(z), z * z
        logs = np.log(size * np.abs(d))
        log_size, log_terms = a.dot(logs), a.dot(np.abs(logs) + 1)
        slope, slope_terms = -a.dot(z), a.dot(size)
        second, bend = a.dot(square), a.dot(size * size) / 2
        if k is not None:
            parts = np.abs(k) * size
            log_size, log_terms = log_size + k.dot(z.real), log_terms + parts.sum()
            slope, slope_terms = slope - k.dot(square), slope_terms + parts.dot(size)
            second, bend = second + 2 * k.dot(square * z), bend + parts.dot(size * size)
        if log_terms > _LARGEST_SUM:
            return None
        nearest, slope_error = size.argmax(), float(slope_terms) * SUM_ERROR
        return Sums(
            log_size=arb(float(log_size), float(log_terms) * SUM_ERROR),
            slope=acb(arb(float(slope.real), slope_error), arb(float(slope.imag), slope_error)),
            second=acb(complex(second)),
            bend=_positive_sum(bend),
            closeness=_positive_sum(size[nearest]).upper(),
            nearest=acb(complex(z[nearest])),
        )

    def noncentral_sums(self, w: acb) -> tuple[arb, arb] | None:
        """sum max(0, -Re k / (w + d)) and sum |k / (w + d)|."""
        import numpy as np

        if (point := _clear_of_the_axis(w)) is None:
            return None
        parts = self.residues / (self.distances + point)
        sizes = float(np.abs(parts).sum())
        if sizes > _LARGEST_SUM:
            return None
        return arb(float(np.maximum(-parts.real, 0).sum()), sizes * SUM_ERROR), _positive_sum(sizes)


def half_turns(distances: Any, nodes: list[acb]) -> list[int] | None:
    """For each node, a whole number within 0.51 of sum arg(1 + w / d) / pi."""
    import numpy as np

    slopes, points = 1 / distances, []
    for w in nodes:
        point = _clear_of_the_axis(w)
        if point is None and w.imag.is_zero() and w.rel_accuracy_bits() >= _LEAST_BITS:
            is_short_of_all = (slopes * float(w.real)).min() > _FLATTEST - 1
            point = 0j if is_short_of_all else None
        if point is None:
            return None
        points.append(point)
    column = np.array(points)[:, None]
    angles = np.arctan2(column.imag * slopes, 1 + column.real * slopes).sum(axis=1)
    turns: list[int] = np.rint(angles / np.pi).astype(int).tolist()
    return turns


def _positive_sum(value: float) -> arb:
    return arb(float(value), float(value) * SUM_ERROR)

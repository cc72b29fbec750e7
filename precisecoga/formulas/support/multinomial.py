"""The Corollary's multinomial sums of cdfs, arranged for speed.

Each cdf is sum_j w_j G(t; m + j, b_s), where b_s is the smallest scale that has a shape. The
weights w_j do not depend on that shape, and the kernels do not depend on the others. So the sums
for m and m + 1 share their weights, and all cdfs of one b_s share their kernels.

The inner loops hold a number v as the integer v * 2**bits, which is far quicker than an mpf.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, chain, count, islice, pairwise, repeat
from operator import mul
from typing import NamedTuple, TypeAlias

from precisecoga.basics.exact import to_double
from precisecoga.formulas.support.budget import budget
from precisecoga.formulas.support.context import mp
from precisecoga.formulas.support.gamma import G, G_ceiling, G_ladder, cover_exponents
from precisecoga.formulas.support.precision import real
from precisecoga.formulas.support.truncation import first_below, term_budget
from precisecoga.mpfs import Mpf
from precisecoga.parameters import Mixture

_Shapes: TypeAlias = tuple[int, ...]
# Barnabani's r, p and c, from shapes and scales.
_Fit: TypeAlias = Callable[[_Shapes, Sequence[Fraction]], Sequence[Mpf]]

_GUARD_BITS = 64
# Past this many factors, two log-gammas are quicker than their product.
_LONGEST_PRODUCT = 700
_PAIRS_A_BLOCK = 8


class _Weights(NamedTuple):
    """w_j is `first` times relative[j] / 2**bits."""

    # Of the larger scales.
    shapes: _Shapes
    first: Mpf
    relative: Iterable[int]


class _Floating(NamedTuple):
    """digits * 2**exponent."""

    digits: int
    exponent: int


class _Smallest(NamedTuple):
    """What the cdfs of one smallest scale have in common."""

    probabilities: Sequence[Fraction]
    scales: Sequence[Fraction]
    totals: range
    # The bits of each kernel, which let a series stop without a product.
    sizes: list[int]
    bits: int

    @property
    def q(self) -> list[Fraction]:
        return [1 - self.scales[0] / scale for scale in self.scales[1:]]

    def chances(self, shapes: _Shapes) -> list[Mpf]:
        return [_chance(self.probabilities, m, shapes) for m in self.totals]

    def constant(self, shapes: _Shapes) -> Mpf:
        return _product([self.scales[0] / scale for scale in self.scales[1:]], shapes)


def multinomial_sums(
    mixture: Mixture, t: Fraction, totals: range, method: str, fit: _Fit
) -> list[Mpf]:
    """For each positive m of `totals`, the sum of multinomial(k) F(t; k, b) over sum k = m."""
    weights, scales, last = mixture.weights, mixture.scales, totals[-1]
    cover_exponents(Fraction(last), scales, t)
    cdfs = math.comb(last + len(scales) - 1, last)
    _require(cdfs, to_double(t / scales[0]) - last, len(scales), method)
    # Each of these is a term of the last sum, which is the least. Errors are measured against it.
    alone = (
        real(p) ** last * G(t / b, Fraction(last)) for p, b in zip(weights, scales, strict=True)
    )
    unit = max(alone) * mp.eps / (cdfs << 16)
    sums = [mp.zero] * len(totals)
    for s, scale in enumerate(scales):
        kernels = _kernels(t / scale, totals, unit)
        if not s:
            _require(cdfs, len(kernels), len(scales), method)
        sizes = [kernel.bit_length() for kernel in kernels]
        common = _Smallest(weights[s:], scales[s:], totals, sizes, mp.prec + _GUARD_BITS)
        for found in _weights(method, common, fit):
            chances = common.chances(found.shapes)
            taken = _needed(found, sizes, max(chances), common.bits)
            budget.spend(_cost(len(taken), len(scales), method))
            for i, chance in enumerate(chances):
                series = mp.ldexp(sum(map(mul, taken, kernels[i:])), -common.bits)
                sums[i] += chance * found.first * series * unit
    return sums


def _cost(length: float, size: int, method: str) -> float:
    """Of one cdf, in the budget's products."""
    if method == "barnabani":
        return 1_200 + length * (12 + min(length, _LONGEST_PRODUCT) / 20)
    return 100 * size + length * (size + 1)


def _require(cdfs: int, length: float, size: int, method: str) -> None:
    cost = _cost(min(max(length, 1), 1e100), size, method)
    budget.require(min(cdfs, 10**30) * cost, "the multinomial sum at this t and n")


def _kernels(z: Fraction, totals: range, unit: Mpf) -> list[int]:
    """G(z; totals[0] + j) in units, for as long as that is at least one."""
    first = Fraction(totals[0])
    length = first_below(lambda j: G_ceiling(z, first + j), unit, term_budget()) + len(totals)
    return [int(kernel / unit) for kernel in G_ladder(z, first, length)]


def _chance(weights: Sequence[Fraction], total: int, shapes: _Shapes) -> Mpf:
    """The multinomial probability, where the first weight has the rest of the total."""
    counts = (total - sum(shapes), *shapes)
    if counts[0] < 1:
        return mp.zero  # that cdf has another smallest scale
    ways = math.prod(map(math.comb, accumulate(counts), counts))
    return real(ways) * _product(weights, counts)


def _product(bases: Sequence[Fraction], exponents: _Shapes) -> Mpf:
    return mp.fprod(map(_power, bases, exponents, repeat(mp.prec)))


@lru_cache(maxsize=1_024)
def _power(base: Fraction, exponent: int, bits: int) -> Mpf:
    return real(base) ** exponent


def _needed(found: _Weights, sizes: list[int], chance: Mpf, bits: int) -> list[int]:
    """The weights sum to 1, so the rest is at most the mass that is left times the next kernel."""
    mass = int(mp.ldexp(1 / found.first, bits))
    # The subtraction's own rounding hides a mass below this.
    noise = mass >> (mp.prec - 32)
    negligible, taken = bits - int(mp.mag(chance * found.first)), []
    weights = iter(found.relative)
    for size in sizes:
        if (abs(mass) + noise).bit_length() + size < negligible:
            break
        taken.append(next(weights))
        mass -= taken[-1]
    return taken


def _weights(method: str, common: _Smallest, fit: _Fit) -> Iterator[_Weights]:
    """For every choice of the other shapes."""
    q, bits, most = common.q, common.bits, common.totals[-1] - 1
    if method == "mathai":
        start = [1 << bits] + [0] * len(common.sizes)
        for shapes, by_degree in _by_degree(q, most, start):
            yield _Weights(shapes, common.constant(shapes), by_degree)
    elif method == "moschopoulos":
        for shapes in _up_to(most, len(q)):
            yield _Weights(shapes, common.constant(shapes), _deltas(shapes, q, bits))
    else:
        assert method == "barnabani"
        for shapes in _up_to(most, len(q)):
            r, p, c, *_ = fit((1, *shapes), common.scales)
            first = mp.exp(r * mp.log(1 - p))
            share = int(mp.mag(first * max(common.chances(shapes))))
            fitted = _fitted(r, p, c, bits, (size + share for size in common.sizes))
            yield _Weights(shapes, first, fitted if p else chain([1 << bits], repeat(0)))


def _up_to(most: int, size: int) -> Iterator[_Shapes]:
    """Every `size` shapes whose sum is at most `most`."""
    if not size:
        yield ()
        return
    for shape in range(most + 1):
        yield from ((shape, *rest) for rest in _up_to(most - shape, size - 1))


def _by_degree(
    q: list[Fraction], most: int, inner: list[int]
) -> Iterator[tuple[_Shapes, list[int]]]:
    """Mathai's nested sums. By Pascal's rule, a shape higher by 1 gives c'_r = c_r + q c'_(r-1)."""
    if not q:
        yield (), inner
        return
    top, bottom = q[0].as_integer_ratio()
    for shape in range(most + 1):
        yield from (((shape, *rest), c) for rest, c in _by_degree(q[1:], most - shape, inner))
        inner = list(accumulate(inner, lambda lower, c: c + lower * top // bottom))


def _deltas(shapes: _Shapes, q: list[Fraction], bits: int) -> Iterator[int]:
    """Moschopoulos' recursion, with a running sum of q**i delta_(k+1-i) over i for each scale."""
    ratios, running, delta = [r.as_integer_ratio() for r in q], [0] * len(q), 1 << bits
    for k in count(1):
        yield delta
        running = [
            (s + delta) * top // bottom for s, (top, bottom) in zip(running, ratios, strict=True)
        ]
        delta = sum(map(mul, shapes, running)) // k


def _fitted(r: Mpf, p: Mpf, c: Mpf, bits: int, sizes: Iterable[int]) -> Iterator[int]:
    """w_k / w_0 = r (r + ck - 1)(r + ck - 2)...(r + ck - k + 1) (p (1 - p)**(c - 1))**k / k!.

    A ratio of 1 would add 2**sizes[k] units to the sum, and each gets only the bits that count.
    """
    yield (weight := 1 << bits)
    ratio, factor = _floating(p * mp.exp((c - 1) * mp.log(1 - p)), bits), _floating(r, bits)
    start, step = (int(mp.ldexp(value, bits)) for value in (r, c - 0.5))
    for k, size in islice(enumerate(sizes), 1, None):
        digits = factor.digits * ratio.digits // k
        excess = digits.bit_length() - bits
        factor = _Floating(digits >> excess, factor.exponent + ratio.exponent + excess)
        if k > _LONGEST_PRODUCT:
            with mp.extraprec(mp.mag(r + c * k) + 16):
                log_falling = mp.loggamma(r + c * k) - mp.loggamma(r + (c - 1) * k + 1)
                falling = _floating(mp.exp(log_falling), bits)
        else:
            # No weight is more than e (r + ck) times the one before it.
            middle = start + k * step
            largest = weight.bit_length() + middle.bit_length() - 2 * bits + _GUARD_BITS * 3 // 4
            kept = min(bits, max(size + largest, _GUARD_BITS))
            falling = _around(middle >> (bits - kept), k - 1, kept)
        digits, shift = factor.digits * falling.digits, factor.exponent + falling.exponent + bits
        yield (weight := digits << shift if shift > 0 else digits >> -shift)


def _floating(value: Mpf, bits: int) -> _Floating:
    exponent = int(mp.mag(value)) - bits
    return _Floating(int(mp.ldexp(value, -exponent)), exponent)


def _around(middle: int, factors: int, bits: int) -> _Floating:
    """The product of so many numbers one apart. It is a polynomial in the square of their middle.

    Each block of it costs one long product, and the rest are products with short coefficients.
    """
    square, powers = middle * middle >> (bits - 2), [1 << bits]
    for _ in range(min(factors // 2, _PAIRS_A_BLOCK)):
        powers.append(powers[-1] * square >> bits)
    product, exponent = middle if factors % 2 else 1 << bits, -bits - factors // 2 * 2
    for coefficients in _blocks(factors):
        product *= sum(map(mul, coefficients, powers))
        excess = product.bit_length() - bits
        product, exponent = product >> excess, exponent + excess - bits
    return _Floating(product, exponent)


@lru_cache(maxsize=_LONGEST_PRODUCT)
def _blocks(factors: int) -> list[list[int]]:
    """The rising coefficients in u of the products of 4 (m - d)(m + d) = u - (2 d)**2."""
    squares, blocks = [gap * gap for gap in range(factors - 1, 0, -2)], []
    # Each block gets few of the outer pairs, whose terms cancel.
    number = math.ceil(len(squares) / _PAIRS_A_BLOCK)
    for first in range(number):
        block = [1]
        for square in squares[first::number]:
            block = [low - square * high for low, high in pairwise([0, *block, 0])]
        blocks.append(block)
    return blocks

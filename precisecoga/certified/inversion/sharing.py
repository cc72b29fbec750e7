"""Which points share a window: the neighbours in an array, and the steps towards a quantile."""

from bisect import bisect_right
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

from flint import arb, fmpq

from precisecoga.basics.functions import Kind
from precisecoga.certified.arbs import Exact, precision
from precisecoga.certified.inversion.window import Window
from precisecoga.certified.law import Attempt, Enclosure
from precisecoga.certified.settle import tightly
from precisecoga.errors import CannotAnswer

# A window costs about as much as two values.
FEWEST_SHARING = 3
# Windows are halved until this many in a row have served no point.
_FRUITLESS_WINDOWS = 3
_ROUGH_BITS = 32
_SLOPE_MARGIN = 64


class Contour(Protocol):
    def at(self, kind: Kind, x: Exact, bits: int) -> arb: ...

    def window(self, kind: Kind, low: arb, high: arb, bits: int) -> Window:
        """It holds both exact ends."""

    def window_width(self, kind: Kind, x: Exact, bits: int) -> arb:
        """How far above x one window can reach at little cost; 0 if there is none."""


def runs(contour: Contour, kind: Kind, rising: list[fmpq], bits: int) -> list[range]:
    """The positions of the points, cut into runs that can each share a path."""
    found, start = [], 0
    while start < len(rising):
        end = start + 1
        if len(rising) - start >= FEWEST_SHARING:
            width = contour.window_width(kind, rising[start], bits).mid().fmpq()
            end = bisect_right(rising, rising[start] + width, start)
        if end - start < FEWEST_SHARING or rising[start] == rising[end - 1]:
            end = start + 1
        found.append(range(start, end))
        start = end
    return found


def in_rising_order(
    enclose: Callable[[list[fmpq]], list[Attempt]], points: list[fmpq]
) -> list[Attempt]:
    order = sorted(range(len(points)), key=points.__getitem__)
    by_index = dict(zip(order, enclose([points[index] for index in order]), strict=True))
    return [by_index[index] for index in range(len(points))]


def enclose_rising(contour: Contour, kind: Kind, rising: list[fmpq], bits: int) -> list[Attempt]:
    attempts: list[Attempt] = []
    for run in runs(contour, kind, rising, bits):
        points = rising[run.start : run.stop]
        for x, ball in zip(points, _in_windows(contour, kind, points, bits), strict=True):
            try:
                narrow = ball if _is_narrow(ball, bits) else contour.at(kind, x, bits)
                attempts.append(Enclosure(narrow, "contour"))
            except CannotAnswer as refusal:
                attempts.append(refusal)
    return attempts


def _in_windows(
    contour: Contour, kind: Kind, points: list[fmpq], bits: int, patience: int = _FRUITLESS_WINDOWS
) -> list[arb]:
    """One window for all, and narrower ones for the points that it leaves too rough.

    A point that gets a NaN or a rough ball here takes a path of its own.
    """
    balls = [arb.nan()] * len(points)
    if len(points) < FEWEST_SHARING or not patience:
        return balls
    with precision(bits + 64):
        margin = arb(points[-1] - points[0]) / 1024 + abs(arb(points[0])) * arb((1, -bits))
        low, high = (points[0] - margin).lower(), (points[-1] + margin).upper()
    with suppress(CannotAnswer):  # too wide to plan, which costs little to find out
        balls = contour.window(kind, low, high, bits).enclose(points)
        patience -= not any(_is_narrow(ball, bits) for ball in balls)
    rough = [k for k, ball in enumerate(balls) if not _is_narrow(ball, bits)]
    for half in (rough[: len(rough) // 2], rough[len(rough) // 2 :]):
        found = _in_windows(contour, kind, [points[k] for k in half], bits, patience)
        for k, ball in zip(half, found, strict=True):
            balls[k] = ball
    return balls


def _is_narrow(ball: arb, bits: int) -> bool:
    return bool(ball.rel_accuracy_bits() >= bits - 6)


class Approach:
    """One tail at points that close in on a root: a wide rough window, then a narrow fine one."""

    def __init__(self, contour: Contour, kind: Kind) -> None:
        self._contour, self._kind = contour, kind
        self._window: Window | None = None
        # x over the window's half width: a slope magnifies the window's error that much.
        self._per_width = arb(1)

    def at(self, x: arb, bits: int) -> arb:
        """An enclosure that really has about `bits` bits."""

        def in_new_window(asked: int) -> arb:
            is_rough = bits <= _ROUGH_BITS
            asked = max(asked + 6, _ROUGH_BITS)
            half = self._contour.window_width(self._kind, x, asked) / (4 if is_rough else 512)
            self._window = self._window_around(x, half, asked)
            ball = self._window.enclose([x])[0] if self._window else arb.nan()
            if ball.rel_accuracy_bits() >= bits - 4:
                self._per_width = x / half
                return ball
            self._window = None
            return self._contour.at(self._kind, x, asked)

        ball = self._window.enclose([x])[0] if self._window else arb.nan()
        return ball if ball.rel_accuracy_bits() >= bits - 4 else tightly(in_new_window, bits)

    def rough_slope(self, x: arb, bits: int) -> arb:
        """x * pdf(x) at the point last enclosed. It is not an enclosure."""
        if self._window:
            slope = self._window.rough_slope(x)
            if slope > _SLOPE_MARGIN * self._window.enclose([x])[0].rad() * self._per_width:
                return slope
        density = tightly(lambda asked: self._contour.at(Kind.DENSITY, x, asked), bits // 2 + 8)
        return (x * density).mid()

    def _window_around(self, x: arb, half: arb, bits: int) -> Window | None:
        if not half > 0:
            return None
        try:
            return self._contour.window(self._kind, (x - half).lower(), (x + half).upper(), bits)
        except CannotAnswer:
            return None

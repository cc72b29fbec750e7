"""What the tests share: a high-precision context, strategies, and ways to run the command."""

import csv
import decimal
import io
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import mpmath
from click.testing import CliRunner
from flint import arb
from hypothesis import strategies as st

from precisecoga import GeneralizedChiSquare
from precisecoga.certified.arbs import precision
from precisecoga.cli import command

ROOT = Path(__file__).parent.parent
DATA = Path(__file__).parent / "data"
COMMAND = [sys.executable, "-m", "precisecoga"]

# For closed forms, far past any precision that a test asks for.
mp = mpmath.MPContext()
mp.dps = 400


def real(value):
    value = Fraction(value)
    return mp.mpf(value.numerator) / value.denominator


def rounded(value, digits=50):
    """Decimal text or an mpf, rounded by the decimal module."""
    text = value if isinstance(value, str) else mpmath.nstr(value, digits + 40)
    context = decimal.Context(digits, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
    return context.create_decimal(text)


def assert_digits(result, expected, digits=50):
    assert decimal.Decimal(str(result)) == rounded(expected, digits)


def assert_close(value, expected, digits=50):
    assert abs(mp.mpf(value) / expected - 1) < mp.mpf(10) ** -digits


def holds(ball, result):
    with precision(400):
        return ball.contains(arb(str(result)))


def parse(text):
    saved = csv.field_size_limit(10**9)
    try:
        return list(csv.DictReader(io.StringIO(text, newline="")))
    finally:
        csv.field_size_limit(saved)


def data_rows(name):
    return parse((DATA / name).read_text())


def cli(*arguments, stdin=None):
    """The command in this process. An uncaught exception fails the test."""
    return CliRunner().invoke(command, [*map(str, arguments)], stdin, catch_exceptions=False)


def run(*arguments, **options):
    """The command in a process of its own."""
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, **options)


def tenths(low, high):
    return st.integers(low, high).map(lambda count: Fraction(count, 10))


def sums(min_size=1, max_size=4, shapes=None):
    """(shapes, scales) within reach of every method."""
    pairs = st.tuples(tenths(1, 60) if shapes is None else shapes, tenths(3, 40))
    lists = st.lists(pairs, min_size=min_size, max_size=max_size, unique_by=lambda pair: pair[1])
    return lists.map(lambda found: tuple(map(list, zip(*found, strict=True))))


points = tenths(1, 300)
functions = st.sampled_from(["pdf", "cdf", "sf", "logpdf", "logcdf", "logsf"])


def chi_squares_of(row):
    lists = {name: row[name].split() for name in ("weights", "df", "ncp")}
    return GeneralizedChiSquare(**lists, sigma=row["sigma"])


@st.composite
def forms(draw):
    """The keywords of a small generalized chi-square with weights of both signs."""
    weights = [
        draw(tenths(1, 40)),
        -draw(tenths(1, 40)),
        *draw(st.lists(tenths(-40, 40), max_size=2)),
    ]
    each = {"min_size": len(weights), "max_size": len(weights)}
    return {
        "weights": weights,
        "df": draw(st.lists(tenths(1, 60), **each)),
        "ncp": draw(st.lists(st.just(0) | tenths(1, 90), **each)),
        "sigma": draw(st.just(0) | tenths(1, 30)),
    }

"""What helps to judge a row: its regime, its condition number, and a command for its truth."""

import re
import sys
from fractions import Fraction
from typing import Any

import mpmath

from precisecoga.basics.exact import DECIMAL, log10
from precisecoga.basics.limits import MAX_SCALE_EXPONENT
from precisecoga.cases import (
    Case,
    Options,
    Shape,
    distribution_of,
    flag_of,
    reference_in,
    shape_of,
    written,
)
from precisecoga.errors import NoSolution
from precisecoga.result import Outcome, Result
from precisecoga.rounding import exact_text
from precisecoga.running import answer
from precisecoga.system.shell import command_line

_LONGEST_COMMAND = 400
_NUMBER = re.compile("[^ ;]+")
_STEP, _VAST_STEP = Fraction(1, 10**22), Fraction(1, 10**9)
# Enough to judge a double, and what the first basis of a very large matrix gives.
VAST_DIGITS = 22
# Its precision never changes, so threads can share it.
_mp: Any = mpmath.MPContext()
_mp.prec = 256


def regime_of(case: Case, truth: Outcome) -> str:
    """The first trait that makes a case hard, for files without a regime column."""
    if not isinstance(truth, Result):
        return "no-solution" if isinstance(truth, NoSolution) else "unanswered"
    setting, function = case.question.setting, case.question.described
    if function.unknown:
        return "solutions"
    return setting.family.regime(distribution_of(setting), function, case.point(), float(truth))


def condition_number(case: Case) -> float | None:
    """|x f'(x) / f(x)| by a tiny difference: how much a relative change in x is magnified."""
    x = case.point()
    if isinstance(x, float) or not x or abs(log10(x)) > MAX_SCALE_EXPONENT:
        return None
    # The parameters stay as they were read; only x moves off the doubles.
    setting = case.question.setting
    small = setting._replace(lists=tuple(p for p in setting.lists if not _is_named(p[1])))
    exact = {
        n: written(v, lambda value: exact_text(Fraction(value))) for n, v in small.numbers().items()
    }
    digits, step = (VAST_DIGITS, _VAST_STEP) if setting.needs_array else (60, _STEP)
    lists = tuple((name, exact.get(name, text)) for name, text in setting.lists)
    question = case.question._replace(
        setting=setting._replace(lists=lists, inputs="decimal"), options=Options(digits)
    )
    points = (x, x * (1 - step))
    here, near = answer([Case(question, exact_text(point), case.n) for point in points])
    if not (isinstance(here, Result) and isinstance(near, Result)):
        return None
    if not all(result.value and mpmath.isfinite(result.value) for result in (here, near)):
        return None
    # By the logarithm, since far out even this step changes the value many times over.
    change = _mp.log(abs(_mp.mpf(near.value) / _mp.mpf(here.value)))
    if setting.needs_array and abs(change) < 10.0 ** (5 - digits):
        return None
    return float(f"{min(abs(float(change) / float(step)), sys.float_info.max / 2):.3g}")


def _is_named(text: str) -> bool:
    return text == "identity" or reference_in(text) is not None


def _as_flag(text: str, inputs: str) -> str:
    if reference := reference_in(text):
        return f"@{reference.path}"
    return _NUMBER.sub(lambda number: _shortest(number[0], inputs), text).replace(" ", ",")


def command_for(case: Case, source_flags: tuple[str, ...], row: int) -> str:
    """A command that prints the true value. For long lists it points into the file."""
    setting, function, _ = case.question
    flags = {
        n: _as_flag(text, setting.inputs) for n, text in case.cells().items() if n != "function"
    }
    flags["functions"] = function
    switches = [name for name in flags if shape_of(name) is Shape.SWITCH]
    words = [flag_of(name) for name in switches if flags.pop(name) != "0"]
    words += [word for name, text in flags.items() if text for word in (flag_of(name), text)]
    if source_flags and sum(map(len, flags.values())) > _LONGEST_COMMAND:
        words = [*source_flags, "--row", str(row)]
    options = case.question.options
    words += [] if options.method == "auto" else ["--method", options.method]
    words += [] if options.terms is None else ["--terms", str(options.terms)]
    return command_line(["precisecoga", "table", *words, "--inputs", setting.inputs])


def _shortest(number: str, inputs: str) -> str:
    """A double that is written out in full reads the same from its shortest text."""
    is_long_double = inputs == "float64" and len(number) > 30 and DECIMAL.fullmatch(number)
    return repr(float(number)) if is_long_double else number

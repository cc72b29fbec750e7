"""Easy cases, on which we try some code to learn how it is called and what it computes."""

from collections.abc import Iterator, Mapping

from precisecoga.audit.measures import Claim, measure
from precisecoga.basics.functions import described
from precisecoga.cases import Case, Options, cases_from
from precisecoga.result import Result
from precisecoga.running import answer, fault_of

USUAL = ("cdf", "sf", "pdf", "ppf", "isf", "logpdf", "logcdf", "logsf")
# Nearly any function takes one of these.
_EASY = (
    {"weights": "1", "df": "3"},
    {"weights": "1 0.5 0.25", "df": "2"},
    {"shapes": "2", "scales": "1"},
    {"shapes": "1", "scales": "2"},
    {"matrix": "2 1;1 3"},
    {"numerator": "0 1;1 9"},
    {"numerator": "0 1 0;1 2 0;0 0 -3", "design": "1;1;1"},
    {"weights": "0.5 0.5", "scales": "1 2", "t": "3"},
    {"shapes": "2", "scales": "0.5", "t": "3"},
    {"shapes": "1 2", "scales": "0.5 0.25", "t": "3"},
    {"shapes": "2", "scales": "1.5"},
    {"shapes": "2 3", "scales": "0.5 0.625"},
)
# Two functions may happen to be close at one point.
POINTS = (0.25, 0.875)
_SCALES = ("0.25", "0.125", "0.5", "0.375", "0.1875")


def easy_cases(function: str, x: float) -> Iterator[Case]:
    """Sums of each length come last, for code that takes only one."""
    sums = (sum_of(length, function, x) for length in range(2, len(_SCALES) + 1))
    # These have means near 3, and the second point should lie in their bulk.
    wider = x if x == POINTS[0] or described(function).takes_level else 4 * x
    cases = [*(_case(function, cells, wider) for cells in _EASY), *sums]
    return (case for case in cases if not fault_of(case))


def sum_of(length: int, function: str, x: float = POINTS[0]) -> Case:
    """Of exponentials, which code without shapes takes too."""
    return _case(function, {"shapes": "1", "scales": " ".join(_SCALES[:length])}, x)


def _case(function: str, cells: Mapping[str, str], x: float) -> Case:
    asked = described(function)
    text = str(x - 1.5 if asked.takes_log else x)
    usual = "2" if x == POINTS[0] else "3"
    count = text if asked.takes_level else usual
    point = {"n": count} if "t" in cells else {"probability": "0.01", "x": text}
    rows = cases_from([{"function": function, **cells, **point}])
    return next(rows.asked_with(Options(17, inputs="float64")))[1]


def is_near(case: Case, claim: Claim) -> bool:
    """Near enough to tell one tail from the other, and a value from its logarithm."""
    (truth,) = answer([case])
    if not isinstance(truth, Result) or claim.finding:
        return False
    error = measure(claim, truth, case.question.function).relative
    return error is not None and error < 0.3

"""What the failed rows share. It is counted, and need not be their cause."""

import math
from array import array
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple

from precisecoga.audit.reports.records import AuditedRow, SharedTrait
from precisecoga.basics.exact import to_double, to_point
from precisecoga.cases import MATRICES, Case, Setting

_MOST_TRAITS = 3
# Fewer failures may share a trait by chance. The second count holds if it has them all and no more.
_FEWEST_FAILURES, _FEWEST_IF_EXACT = 5, 3
# A threshold is fitted to the failures, so it must beat a plain yes or no by this many rows.
_THRESHOLD_PENALTY = 2.5
_EDGE, _NOT_POSITIVE = "x at or past an end of the support", "x that is not positive and finite"

# For each trait that is true or false, the flag that leaves its rows out.
_FLAGS = {
    "a negative weight": "--signs positive",
    "a df that is not whole": "--whole-df",
    "a shape that is not whole": "",
    "equal rates": "--distinct",
    "equal scales": "--distinct",
    "equal weights": "--distinct",
    "a noncentral term": "--ncp 0",
    "a normal term": "--sigma 0",
    "an offset": "--loc 0",
    _EDGE: "",
    "a probability of 0 or 1": "",
}


class _Size(NamedTuple):
    """`words` and `flag` have a place for the threshold."""

    name: str
    is_over: bool
    words: str
    flag: str = ""


_SIZES = (
    _Size("terms", True, "a number of terms over {}", "--terms 1:{floor}"),
    _Size("terms", False, "a number of terms below {}", "--terms {ceiling}:30"),
    _Size("reach", True, "{axis} over {} times the smallest {size}"),
    _Size("reach", False, "{axis} below {} times the smallest {size}"),
    _Size("spread", True, "a largest {size} over {} times the smallest"),
    _Size("gap", False, "two {given} whose relative gap is below {}"),
    _Size("total", True, "a total {shape} over {}"),
    _Size("smallest", False, "a {shape} below {}", "--{shapes} {}:{most}"),
    _Size("ncp", True, "an ncp over {}", "--ncp 0:{}"),
    _Size("count", True, "a count over {}"),
    _Size("truth", False, "a true value below {}"),
)
_NAMES = (*_FLAGS, _NOT_POSITIVE, *dict.fromkeys(size.name for size in _SIZES))


class _Split(NamedTuple):
    """The rows that have a trait."""

    merit: float
    words: str
    flag: str
    rows: list[int]


class TraitTally:
    def __init__(self) -> None:
        # For each trait, its value in each row. NaN where it does not apply.
        self._values = {name: array("d") for name in _NAMES}
        self._failed, self._functions = list[bool](), list[str]()
        self._columns: set[str] = set()

    def add(self, case: Case, row: AuditedRow) -> None:
        if not row.truth or row.finding == "dropped":
            return
        traits = _of_case(case) | {"truth": abs(float(row.truth)) or math.nan}
        for name, values in self._values.items():
            values.append(traits.get(name, math.nan))
        self._failed.append(row.failed)
        self._functions.append(row.function)
        self._columns |= {*dict(case.question.setting.lists), case.question.setting.family.axis}

    def shared(self) -> list[SharedTrait]:
        """The trait that best separates the failures, and then the best among the other rows."""
        rows, found = list(range(len(self._failed))), list[SharedTrait]()
        while len(found) < _MOST_TRAITS and self._failures(rows) >= _FEWEST_IF_EXACT:
            splits = [split for split in self._splits(rows) if self._separates(split.rows, rows)]
            if not splits:
                break
            _, words, flag, inside = max(splits, key=lambda split: split.merit)
            rows = sorted({*rows} - {*inside})
            counts = len(inside), self._failures(inside), len(rows), self._failures(rows)
            found.append(SharedTrait(words, flag, *counts))
        return found

    def _failures(self, rows: Sequence[int]) -> int:
        return sum(self._failed[row] for row in rows)

    def _merit(self, rows: Sequence[int]) -> int:
        """Failed rows less passed rows."""
        return 2 * self._failures(rows) - len(rows)

    def _separates(self, inside: list[int], rows: list[int]) -> bool:
        failed, total = self._failures(inside), self._failures(rows)
        others = len(rows) - len(inside)
        fewest = _FEWEST_IF_EXACT if failed == total == len(inside) else _FEWEST_FAILURES
        return (
            failed >= max(fewest, total / 4, len(inside) / 2)
            and others >= _FEWEST_FAILURES
            and failed * others >= 3 * (total - failed) * len(inside)
        )

    def _splits(self, rows: list[int]) -> Iterator[_Split]:
        for words, flag in _FLAGS.items():
            inside = [row for row in rows if self._values[words][row] == 1]
            if words == _EDGE and all(self._values[_NOT_POSITIVE][row] == 1 for row in inside):
                flag = "--x 1e-300:1e300"
            yield _Split(self._merit(inside), words, flag, inside)
        functions = dict.fromkeys(self._functions[row] for row in rows)
        for function in functions:
            inside = [row for row in rows if self._functions[row] == function]
            flag = f"--functions {','.join(name for name in functions if name != function)}"
            yield _Split(self._merit(inside), f"the function {function}", flag, inside)
        for size in _SIZES:
            yield from self._past_a_threshold(size, rows)
        # A small true value, say, may be hard for one function alone.
        failing = dict.fromkeys(self._functions[row] for row in rows if self._failed[row])
        among = [row for row in rows if self._functions[row] in failing]
        for size in _SIZES if len(failing) < len(functions) else ():
            for merit, words, flag, inside in self._past_a_threshold(size, among):
                words = f"the function {' or '.join(failing)} and {words}"
                yield _Split(merit - _THRESHOLD_PENALTY, words, flag, inside)

    def _past_a_threshold(self, size: _Size, rows: list[int]) -> Iterator[_Split]:
        values = self._values[size.name]
        ranked = [row for row in rows if 0 < values[row] < math.inf]
        ranked.sort(key=values.__getitem__, reverse=size.is_over)
        merit = count = 0
        cuts = []
        for _, group in groupby(ranked, key=values.__getitem__):
            tied = list(group)
            merit, count = merit + self._merit(tied), count + len(tied)
            cuts.append((merit, -count))
        if len(cuts) > 1:
            merit, fewest = max(cuts[:-1])
            threshold = _round_between(values[ranked[-fewest - 1]], values[ranked[-fewest]])
            words, flag = (self._filled(text, threshold) for text in (size.words, size.flag))
            yield _Split(merit - _THRESHOLD_PENALTY, words, flag, ranked[:-fewest])

    def _filled(self, text: str, threshold: float) -> str:
        """In the words of the code's own parameters."""
        has_weights = self._columns.isdisjoint(("scales", "rates"))
        return text.format(
            f"{threshold:.12g}",
            floor=math.floor(threshold),
            ceiling=math.ceil(threshold),
            axis="t" if "t" in self._columns else "x",
            size="weight" if has_weights else "scale",
            given=next((name for name in ("rates", "scales") if name in self._columns), "weights"),
            shape="df" if has_weights else "shape",
            shapes="df" if has_weights else "shapes",
            most=10_000 if has_weights else 5_000,
        )


def _round_between(inside: float, outside: float) -> float:
    """A short number that `inside` is past, and `outside` is not."""
    sign = 1 if inside > outside else -1
    for digits in range(12):
        for near in (outside, (inside + outside) / 2):
            short = float(f"{near:.{digits}e}")
            if sign * outside <= sign * short < sign * inside:
                return short
    return outside


def _of_case(case: Case) -> dict[str, float]:
    setting, function = case.question.setting, case.question.described
    traits, (point, n) = dict(_of_setting(setting)), case.arguments()
    x, count = (
        to_double(point),
        to_double(to_point(n, "n")) if case.n and function.kind else math.nan,
    )
    if function.takes_level:
        traits["a probability of 0 or 1"] = bool(function.end_at(count if case.n else point))
    elif setting.family.axis == "t":
        traits["count"] = count
    elif "first" in traits:
        traits[_EDGE] = not traits["first"] < x < traits["last"]
        traits[_NOT_POSITIVE] = not 0 < x < math.inf
    if "unit" in traits and (case.n or not function.takes_level):
        traits["reach"] = abs(x - traits["loc"]) / traits["unit"]
    return traits


@lru_cache(maxsize=8)
def _of_setting(setting: Setting) -> dict[str, float]:
    """A matrix has none of them, since its weights are not among its inputs."""
    if not dict(setting.lists).keys().isdisjoint(MATRICES):
        return {}
    exact = setting.family.completed(setting.numbers())
    numbers = {name: [*map(to_double, values)] for name, values in exact.items()}
    name = next((name for name in ("rates", "scales", "weights") if name in numbers), None)
    given = [size for size in numbers[name] if size] if name else []
    sizes = sorted(abs(1 / size if name == "rates" else size) for size in given)
    if not (sizes and 0 < sizes[0] <= sizes[-1] < math.inf):
        return {}
    shapes = [shape for shape in numbers.get("shapes", numbers.get("df", [])) if shape]
    (sigma,), (loc,) = numbers.get("sigma", [0.0]), numbers.get("loc", [0.0])
    return {
        "a negative weight": min(given) < 0,
        "a df that is not whole": any(df % 1 for df in numbers.get("df", ())),
        "a shape that is not whole": any(shape % 1 for shape in numbers.get("shapes", ())),
        f"equal {name}": len({*given}) < len(given),
        "a noncentral term": any(numbers.get("ncp", ())),
        "a normal term": bool(sigma),
        "an offset": bool(loc),
        "terms": len(given),
        "spread": sizes[-1] / sizes[0],
        "gap": min((b / a - 1 for a, b in pairwise(sizes) if a != b), default=math.nan),
        "total": sum(shapes),
        "smallest": min(shapes, default=math.nan),
        "ncp": max(numbers.get("ncp", [math.nan])),
        # What the traits of a point are measured by.
        "unit": sizes[0],
        "loc": loc,
        "first": -math.inf if sigma or min(given) < 0 else loc,
        "last": math.inf if sigma or max(given) > 0 else loc,
    }

"""The check of a case file's labels: a column that looks like an input or a result is none."""

import re
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from precisecoga.basics.exact import quoted
from precisecoga.cases.columns import MODIFIERS, Parameter, Shape
from precisecoga.cases.families import Family
from precisecoga.cases.sources.titles import RESULT_COLUMNS, canonical, is_doubtful, names_a_tail

# Of a title in small letters, with a space for whatever is no letter.
_RESEMBLING = {
    "df": r"\b(?:dfs?|d f|dof|ddl|d d l)\b|freedom|freiheitsgrad|libert",
    "ncp": r"\bncps?\b|non ?central",
    "sigma": r"\bsigma\b",
    "loc": r"\bloc\b",
    "mean": r"^means?\b",
    "covariance": r"\bv?cov",
    "denominator": r"\bden(?:om\w*)?\b",
    "design": r"\bdesign|regressors",
    "linear": r"\blinear",
    "constant": r"\bconst(?:ant)?\b",
}
_A_FUNCTION = re.compile(r"\b(?:log ?)?(?:pdf|pmf|c?cdf|sf|ppf|isf|density|survival|quantile)\b")
_NO_INPUTS = (*RESULT_COLUMNS, "regime", "confirmed_by", "", "id", "index", "row", "flag", "x.1")
_TERMS = ("weights", "shapes", "scales", "rates")
_OF_THE_START = ("stationary", "first shape", "first scale", "first rate")


class Contents(NamedTuple):
    """What the cells of a column are, and for each how many numbers it lists."""

    kinds: set[str]
    lengths: list[int]


class Unused(NamedTuple):
    """The columns that would be labels."""

    columns: Mapping[str, Contents]
    family: Family
    # The titles of all columns, and the flags that stand for others.
    present: Collection[str]
    # For each row, the number of terms, or the entries of its matrix.
    sizes: list[int]
    # Whether each function has a column of results.
    is_wide: bool

    def faults(self) -> Iterator[tuple[str, str]]:
        """Each column that must be explained, with the name that it may stand for."""
        for title, contents in self.columns.items():
            words = re.sub(r"[\W\d_]+", " ", title.lower()).strip()
            if "switch" in contents.kinds and re.search(r"(?:lower|upper) ?tail", words):
                yield title, "lower.tail" if "lower" in words else "lower.tail, once it is negated"
            if self.family.axis == "t" and contents.kinds and words.startswith(_OF_THE_START):
                yield (
                    title,
                    "stationary, first_shapes or first_scales, which need the column shapes",
                )
            if "number" not in contents.kinds or not _may_be_an_input(title):
                continue
            if self.is_wide and _A_FUNCTION.search(words) and not words.endswith(" flag"):
                yield title, "the function whose values it holds"
            is_stated_twice = {"df", *_TERMS[:2]} <= {canonical(t)[0] for t in self.present}
            if canonical(title)[0] in _TERMS and not is_stated_twice:
                yield title, f"a parameter, but {self.family.description} has no such"
            for parameter in self._defaulted():
                is_alike = re.search(_RESEMBLING.get(parameter.name, "^$"), words)
                if is_alike or self._has_its_shape(contents, parameter):
                    yield title, parameter.name

    def notices(self) -> Iterator[str]:
        for title, contents in self.columns.items():
            if title in MODIFIERS and "text" in contents.kinds:
                yield f"the column {title} holds only words, so it is a label."
        defaults = self._defaulted()
        named = [
            title
            for title, contents in self.columns.items()
            if (contents.kinds and names_a_tail(title))
            or (
                "number" in contents.kinds
                and _may_be_an_input(title)
                and (defaults or is_doubtful(title))
            )
        ]
        if named:
            inputs = [name for name in self.family.parameters if name not in self.present]
            taken = f" The defaults were taken for {', '.join(p.name for p in defaults)}."
            yield (
                f"ignored as a label: {', '.join(map(quoted, named))}.{taken * bool(defaults)} "
                f"If one is part of the question, say which with --rename {named[0]}=NAME, "
                f"where NAME is {', '.join(inputs)} or lower.tail."
            )

    def _defaulted(self) -> list[Parameter]:
        of_the_other = {"matrix": ["denominator"], "numerator": ["linear", "constant"]}
        idle = [
            name for form, names in of_the_other.items() for name in names if form in self.present
        ]
        return [
            p
            for p in self.family.declared
            if (p.default is not None or p.shape is Shape.COLUMNS)
            and p.shape is not Shape.SWITCH
            and p.name not in (*self.present, *idle)
        ]

    def _has_its_shape(self, contents: Contents, parameter: Parameter) -> bool:
        power = {Shape.PER_TERM: 1, Shape.MATRIX: 1, Shape.VECTOR: 2}.get(parameter.shape)
        pairs = list(zip(contents.lengths, self.sizes, strict=False))
        is_as_long = all(power and length**power == size for length, size in pairs if length > 1)
        return is_as_long and any(length > 1 for length, _ in pairs)


def _may_be_an_input(title: str) -> bool:
    name = canonical(title)[0].strip("_")
    return name not in _NO_INPUTS and not name.startswith(("input_", "unnamed:"))

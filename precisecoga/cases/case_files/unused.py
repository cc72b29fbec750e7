"""The check of a case file's labels: a column that looks like an input or a result is none."""

import re
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from precisecoga.basics.exact import quoted
from precisecoga.cases.columns import MODIFIERS, Parameter, Shape
from precisecoga.cases.families import Family
from precisecoga.cases.sources.titles import (
    RESULT_COLUMNS,
    canonical,
    is_a_table,
    is_doubtful,
    names_a_tail,
)

# A title resembles a parameter if it has that name as a word. These have other words too.
_SYNONYMS = {
    "df": r"\b(?:dfs?|d f|dof|ddl|d d l)\b|freedom|freiheitsgrad|libert",
    "ncp": r"\bncps?\b|non ?central",
    "mean": r"^means?\b",
    "covariance": r"\bv?cov",
    "denominator": r"\bden(?:om\w*)?\b",
    "design": r"\bdesign|regressors",
    "constant": r"\bconst(?:ant)?\b",
}
_A_FUNCTION = re.compile(r"\b(?:log ?)?(?:pdf|pmf|c?cdf|sf|ppf|isf|density|survival|quantile)\b")
_KNOWN_LABELS = ("label", "regime", "confirmed_by", "", "id", "index", "row", "x.1")
_TERMS = ("weights", "shapes", "scales", "rates")
_OF_THE_START = ("stationary", "first shape", "first scale", "first rate")
# The parameters that say nothing once a file has a certain other.
_IDLE_BESIDE = {
    "matrix": ("numerator", "denominator"),
    "numerator": ("matrix", "linear", "constant"),
    "first_scales": ("first_rates",),
    "first_rates": ("first_scales",),
}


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
            if "number" not in contents.kinds or _is_known(title, RESULT_COLUMNS):
                continue
            if self.is_wide and _A_FUNCTION.search(words) and not words.endswith(" flag"):
                yield title, "the function whose values it holds"
            is_stated_twice = {"df", *_TERMS[:2]} <= {canonical(t)[0] for t in self.present}
            if canonical(title)[0] in _TERMS and not is_stated_twice:
                yield title, f"a parameter, but {self.family.description} has no such"
            for parameter in self._defaulted():
                if parameter.shape is Shape.SWITCH or parameter.name.startswith("first_"):
                    continue  # the notice names such a column
                is_alike = re.search(_SYNONYMS.get(parameter.name, rf"\b{parameter.name}\b"), words)
                if is_alike or self._has_its_shape(contents, parameter):
                    yield title, parameter.name

    def notices(self) -> Iterator[str]:
        for title, contents in self.columns.items():
            if title in MODIFIERS and "text" in contents.kinds:
                yield f"the column {title} holds only words, so it is a label."
        defaults = self._defaulted()
        ours = RESULT_COLUMNS if is_a_table(self.present) else ("value", "inputs", "terms")
        named = [
            title
            for title, (kinds, _) in self.columns.items()
            if not _is_known(title, ours)
            and (defaults or self.is_wide or _is_suspect(title, kinds))
        ]
        if named:
            inputs = [name for name in self.family.parameters if name not in self.present]
            last = "the function whose values it holds" if self.is_wide else "lower.tail"
            taken = f" The defaults were taken for {', '.join(p.name for p in defaults)}."
            yield (
                f"ignored as a label: {', '.join(map(quoted, named))}.{taken * bool(defaults)} "
                f"If one is part of the question, say which with --rename {named[0]}=NAME, "
                f"where NAME is {', '.join(inputs)} or {last}."
            )

    def _defaulted(self) -> list[Parameter]:
        idle = [name for given in self.present for name in _IDLE_BESIDE.get(given, ())]
        return [
            p
            for p in self.family.declared
            if (p.default is not None or p.is_optional)
            and not (p.only_for or p.name in (*self.present, *idle))
        ]

    def _has_its_shape(self, contents: Contents, parameter: Parameter) -> bool:
        power = {Shape.PER_TERM: 1, Shape.MATRIX: 1, Shape.VECTOR: 2}.get(parameter.shape)
        pairs = list(zip(contents.lengths, self.sizes, strict=False))
        is_as_long = all(power and length**power == size for length, size in pairs if length > 1)
        return is_as_long and any(length > 1 for length, _ in pairs)


def _is_known(title: str, ours: Collection[str]) -> bool:
    name = canonical(title)[0].strip("_")
    is_a_flag = name.replace(".", "_").split("_")[-1] == "flag"
    return is_a_flag or name in (*_KNOWN_LABELS, *ours) or name.startswith(("input_", "unnamed:"))


def _is_suspect(title: str, kinds: set[str]) -> bool:
    return bool(kinds and names_a_tail(title)) or ("number" in kinds and is_doubtful(title))

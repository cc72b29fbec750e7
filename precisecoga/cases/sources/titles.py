"""What a column's title means, and the titles that must not pass unnoticed."""

import re
from collections.abc import Iterable, Mapping
from functools import cache

from precisecoga.basics.exact import quoted
from precisecoga.basics.functions import bare
from precisecoga.cases.columns import LIST_COLUMNS, PARAMETERS, Shape, shape_of

# Columns of a written table, which other commands read back.
RESULT_COLUMNS = (
    "value",
    "nearest_double",
    "error_bound",
    "digits",
    "method",
    "status",
    "inputs",
    "terms",
    "note",
)

_OTHER_SPELLINGS = {
    "function.": "function",  # R's read.csv, since the word is reserved
    "nc": "ncp",
    "ncps": "ncp",
    "dfs": "df",
    "noncentrality": "ncp",
    "non-centrality": "ncp",
    "non.centrality": "ncp",
    "sigz": "sigma",
    "lower_tail": "lower.tail",
    "lowertail": "lower.tail",
    "log_p": "log.p",
}
_NUMBERED = re.compile(r"([a-z_. -]*[a-z])[_.]?\[?(\d{1,9})\]?")
_SERIES_NUMBER = re.compile(r"[_.]?\[?\d{1,9}\]?$")
# What R's read.csv makes of a byte-order mark or a # before the first title.
_R_PREFIX = re.compile(r"^(?:ï\.\.|x\.u\.feff\.|x\.\.)(?=[a-z])")

# Other libraries use these for parameters, each in its own sense.
_DOUBTFUL = frozenset(
    """lambda lam lb lmbda delta mu offset shift location mean sd sig sigma2 theta k h l m s w nu
    dof d.f. degrees_of_freedom noncentral eigenvalue alpha beta λ δ μ shape scale rate weight df
    log logp""".split()  # noqa: SIM905
)
_NAMING_A_TAIL = frozenset(("tail", "side", "lower", "upper", "upper.tail", "upper_tail"))


def canonical(title: str, *, is_strict: bool = False) -> tuple[str, int | None]:
    """A title's standard name, and its number if it is one of a series such as shape1, shape2.

    Unless it `is_strict`, spaces, dots, hyphens and underscores within the title do not count.
    """
    name = re.sub(r"\s+", "_", title.strip().strip("\"'").lstrip("#").strip().lower())
    name = _R_PREFIX.sub("", name)
    if match := _NUMBERED.fullmatch(name):
        stem = _standard(match[1], is_strict)
        if stem in LIST_COLUMNS or (stem.startswith("first_") and shape_of(stem) is Shape.VECTOR):
            return stem, int(match[2])
    return _standard(name, is_strict), None


def meanings(titles: list[str]) -> list[tuple[str, int | None]]:
    """Our own spelling of a name beats any other, and a table that we wrote has no other."""
    strict = [canonical(title, is_strict=True) for title in titles]
    if is_a_table(name for name, _ in strict):
        return strict
    taken, loose = {name for name, _ in strict}, map(canonical, titles)
    return [own if other[0] in taken else other for own, other in zip(strict, loose, strict=True)]


def is_a_table(names: Iterable[str]) -> bool:
    return {"nearest_double", "status"} <= {*names}


def _standard(name: str, is_strict: bool) -> str:
    name = f"{name}s" if f"{name}s" in LIST_COLUMNS else _OTHER_SPELLINGS.get(name, name)
    if is_strict or name != name.strip("_"):  # as we mark a second column of one title
        return name
    return _by_bare_name(len(PARAMETERS)).get(bare(name), name)


@cache
def _by_bare_name(parameters: int) -> dict[str, str]:
    """The number of `parameters` changes when a family is registered."""
    plurals = {name.removesuffix("s"): name for name in PARAMETERS if name.endswith("s")}
    names = {name: name for name in ("function", *PARAMETERS)} | plurals | _OTHER_SPELLINGS
    return {bare(spelling): name for spelling, name in names.items()}


def is_doubtful(title: str) -> bool:
    """Whether numbers under this label could be a parameter."""
    name = _SERIES_NUMBER.sub("", canonical(title)[0])
    return name in _DOUBTFUL or name.removesuffix("s") in _DOUBTFUL


def names_a_tail(title: str) -> bool:
    return canonical(title)[0] in _NAMING_A_TAIL


def renamed(titles: list[str], rename: Mapping[str, str]) -> tuple[list[str], set[str]]:
    """The titles with the user's changes, and those of their names that were not found."""
    changed, missing = list(titles), set()
    names = [canonical(title)[0] for title in titles]
    for theirs, ours in rename.items():
        positions = [k for k, title in enumerate(titles) if title.strip() == theirs]
        positions = positions or [k for k, name in enumerate(names) if name == canonical(theirs)[0]]
        stems = [_SERIES_NUMBER.sub("", name) for name in names]
        positions = positions or [k for k, stem in enumerate(stems) if stem == theirs.lower()]
        for position in positions:
            number = _SERIES_NUMBER.search(titles[position]) if len(positions) > 1 else None
            changed[position] = (ours or f"input_{theirs}") + (number[0] if number else "")
        if not positions:
            missing.add(theirs)
    return changed, missing


def read_renames(pairs: tuple[str, ...]) -> dict[str, str]:
    """From THEIRS=OURS, as on the command line."""
    rename: dict[str, str] = {}
    for pair in pairs:
        theirs, equals, ours = (part.strip() for part in pair.rpartition("="))
        if not (equals and theirs) or "=" in theirs:
            raise ValueError(
                f"--rename takes THEIRS=OURS, once for each column, not {quoted(pair)}"
            )
        if rename.setdefault(theirs, ours) != ours:
            raise ValueError(f"--rename gives {quoted(theirs)} two names")
    return rename

"""What a column's title means, and the titles that must not pass unnoticed."""

import re
from collections.abc import Mapping

from precisecoga.basics.exact import quoted
from precisecoga.cases.columns import LIST_COLUMNS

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
_NUMBERED = re.compile(r"([a-z]+)[_.]?\[?(\d{1,9})\]?")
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


def canonical(title: str) -> tuple[str, int | None]:
    """A title's standard name, and its number if it is one of a series such as shape1, shape2."""
    name = re.sub(r"\s+", "_", title.strip().strip("\"'").lstrip("#").strip().lower())
    name = _R_PREFIX.sub("", name)
    if (match := _NUMBERED.fullmatch(name)) and _standard(match[1]) in LIST_COLUMNS:
        return _standard(match[1]), int(match[2])
    return _standard(name), None


def _standard(name: str) -> str:
    return f"{name}s" if f"{name}s" in LIST_COLUMNS else _OTHER_SPELLINGS.get(name, name)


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

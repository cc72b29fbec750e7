"""Tables in Markdown and LaTeX. Whatever a label holds, it stays text."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from precisecoga.system.text import printable

_NUMBER = re.compile(r"([+-]?[\d.]+(?:/\d+)?)(?:e([+-]?\d+))?", re.A)
_IN_LATEX = {character: f"\\{character}" for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\`{}",
    # At the start of a row, these would be read as part of the \\ before them.
    "[": "{[}",
    "*": "{*}",
    "\N{LESS-THAN OR EQUAL TO}": r"$\le$",
    "\N{GREATER-THAN OR EQUAL TO}": r"$\ge$",
    "\N{MINUS SIGN}": "$-$",
    "\N{INFINITY}": r"$\infty$",
}
# The other capitals look like Latin ones, and have no command.
_GREEK_CAPITALS = ("Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega").split()  # noqa: SIM905


class Column(NamedTuple):
    title: str
    cells: Sequence[str]
    # Each cell is then a number, a list of numbers, or a word in place of one.
    holds_numbers: bool = False


def typeset(columns: Sequence[Column], form: str) -> str:
    return {"markdown": _markdown, "latex": _latex}[form](columns)


def _markdown(columns: Sequence[Column]) -> str:
    padded = []
    for title, cells, holds_numbers in columns:
        head, *body = (_markdown_text(text) for text in (title, *cells))
        width = max(3, *map(len, (head, *body)))
        rule = "-" * (width - 1) + (":" if holds_numbers else "-")
        pad = str.rjust if holds_numbers else str.ljust
        padded.append([pad(text, width) for text in (head, rule, *body)])
    return "".join(f"| {' | '.join(row)} |\n" for row in zip(*padded, strict=True))


def _markdown_text(text: str) -> str:
    """An underscore within a word has no meaning there."""
    return re.sub(r"[\\`*\[\]<>|$&~^@]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", printable(text))


def _latex(columns: Sequence[Column]) -> str:
    texts = [
        [_latex_text(title), *map(_latex_numbers if holds_numbers else _latex_text, cells)]
        for title, cells, holds_numbers in columns
    ]
    head, *body = (" & ".join(row) + r" \\" for row in zip(*texts, strict=True))
    alignment = "".join("r" if column.holds_numbers else "l" for column in columns)
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", head, r"\hline", *body, r"\hline"]
    return "\n".join([*lines, r"\end{tabular}", ""])


def _latex_text(text: str) -> str:
    escaped = "".join(_IN_LATEX.get(c) or _greek(c) or c for c in printable(text))
    return re.sub(r"-(?=-)", "-{}", escaped)


def _greek(character: str) -> str:
    """pdfLaTeX knows these letters only in formulas."""
    match = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    name = match[2].lower().replace("lamda", "lambda") if match else ""
    if match and match[1] == "CAPITAL":
        return rf"$\{name.title()}$" if name.title() in _GREEK_CAPITALS else ""
    return "" if name in ("", "omicron") else rf"$\{name}$"


def _latex_numbers(cell: str) -> str:
    rows = (row.split(" ") for row in cell.split(";"))
    if not all(
        _NUMBER.fullmatch(word) or word in ("inf", "-inf") for word in re.split("[ ;]", cell)
    ):
        return _latex_text(cell)
    return "; ".join(", ".join(map(_latex_number, row)) for row in rows)


def _latex_number(text: str) -> str:
    if not (match := _NUMBER.fullmatch(text)):
        return f"${text.removesuffix('inf')}\\infty$"
    return f"${match[1]}\\times10^{{{int(match[2])}}}$" if match[2] else f"${match[1]}$"

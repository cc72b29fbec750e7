"""Numbers and lists as people write them in a cell, rewritten as plain text without a float."""

import re
import struct
from collections import defaultdict
from collections.abc import Collection
from fractions import Fraction
from itertools import islice

from precisecoga.basics import limits
from precisecoga.basics.advice import matrix_advice
from precisecoga.basics.exact import DECIMAL, HEXADECIMAL, quoted, to_exact
from precisecoga.errors import LimitExceeded
from precisecoga.rounding import exact_text

_BRACKETED = re.compile(r"\[(.*)\]|c?\((.*)\)|\{(.*)\}", re.S)
_IN_PARENTHESES = re.compile(r"\((\d*[.,]?\d+(?:e[+-]?\d+)?)\)", re.I)
_NESTED = re.compile(r"[\[({]\s*[\[({]")
_INNERMOST = re.compile(r"[\[({][^\[\](){}]*[\])}]")
_PLAIN = re.compile(r"[\d.e+-]++(?: [\d.e+-]++)*+", re.A)
_COMMA_NUMBER = re.compile(r"[+-]?\d*,\d+(?:[ed][+-]?\d+)?", re.I)
_COMMA_GROUPS = re.compile(r"[+-]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?")
_POINT_GROUPS = re.compile(r"[+-]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?")
# Between semicolons, a space before three digits is more likely to group than to separate.
_SPACED = re.compile(
    r"(?:^|;\s*)[1-9]\d{0,2}(?: \d{3})+(?:[.,]\d+)?\s*;|;\s*[1-9]\d{0,2}(?: \d{3})+(?:[.,]\d+)?$"
)
# A no-break space groups thousands, so it is no separator.
_SPACES = re.compile(r"[ \t\n;]+")
_ANY_SEPARATOR = re.compile(r"[ \t\n]*[,;][ \t\n]*|[ \t\n]+")
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|NV|[A-Z/0]+[!?]|##+$)")
_NUMPY_SCALAR = re.compile(r"\b(?:np|numpy)\.(float(?:16|32|64)|u?int\d+)\(([^()]*)\)")
_NUMPY_ARRAY = re.compile(r"(?:np\.|numpy\.)?array\(\s*(\[.*\]|[^,]*)\s*(?:,\s*\w+=.*)?\)", re.S)
_MATRIX = re.compile(r"[\[(]\s*[\[(].*[\])][\s,]*[\[(]", re.S)
_NUMBERS = re.compile(
    r"(?:c?\(|[\[{])?\s*[-+\N{MINUS SIGN}]?[.,]?\d[-+\N{MINUS SIGN}\d\s.,;/eEdDL\])}]*"
)
_TOTAL = re.compile(
    r"(?:grand |sub-?)?(?:totals?|summe|sum|gesamt|average|avg)\b.{0,20}"
    r"|(?:all|overall|trace|insgesamt|totale|totaal|som[ma]?[ae]?|summ?a|razem|итого|всего|合计|合計|Σ):?",
    re.I,
)
_MISSING = re.compile(r"<?n/?a>?|NA_(?:real|integer)_|[+-]?nan|null|none|missing|[-.?]", re.I)
_WORD = re.compile(r"[+-]?(?:inf|infinity|∞)|true|false", re.I)
_TOKEN = re.compile(r"\d[^\s,;|]*")
_BOOLEANS = {"true": "1", "false": "0"}
_BOOLEAN = re.compile(r"\b(?:true|false)\b", re.I)
# A square matrix of whatever order the others have.
IDENTITY = "identity"
_ADVICE = "write numbers with a point and spaces between them, or give --decimal point|comma"


class Notation:
    """What a comma or a point means in one file: as told, or as its other cells prove."""

    def __init__(self, delimiter: str, decimal: str | None = None) -> None:
        if decimal not in (None, "point", "comma"):
            raise ValueError(f"decimal must be 'point' or 'comma', not {quoted(decimal)}")
        self._delimiter, self._decimal = delimiter, decimal
        self._signs: defaultdict[str, set[str]] = defaultdict(set)

    def can_learn(self, column: str, text: str) -> bool:
        """Whether cells within this text could show anything new."""
        return column not in self._signs["point"] or "," in text

    def observe(self, column: str, texts: Collection[str], *, is_list: bool) -> None:
        """Note what cells show beyond doubt."""
        for text in texts:
            self._observe(column, text, is_list)

    def _observe(self, column: str, text: str, is_list: bool) -> None:
        text = _unwrapped(text)
        if "." in text and not _are_groups(text, ".", _POINT_GROUPS):
            self._signs["point"].add(column)
        if "," not in text or _BRACKETED.fullmatch(text) or _are_groups(text, ",", _COMMA_GROUPS):
            return
        if _COMMA_NUMBER.fullmatch(text):
            # In a list it could be two numbers, though hardly between semicolons.
            self._signs["listed comma" if is_list else "comma"].add(column)
        else:
            self._signs["comma" if has_decimal_commas(text) else "point"].add(column)

    def number(self, column: str, text: str) -> str:
        if "," in text and _COMMA_NUMBER.fullmatch(text):
            if self._decimal is None and not self._is_comma_decimal(column):
                raise ValueError(f"{quoted(text)} may or may not have a decimal comma; {_ADVICE}")
            text = text if self._decimal == "point" else text.replace(",", ".")
        elif "." in text:
            self._refuse_point_groups(column, text)
        return plain_number(text)

    def numbers(self, column: str, text: str) -> str:
        """A list, with single spaces between its numbers."""
        if _PLAIN.fullmatch(text):
            self._refuse_point_groups(column, text)
            return text
        return " ".join(map(plain_number, self._split(column, _flat(text))))

    def matrix(self, column: str, text: str) -> str:
        """Rows in brackets, or with semicolons between them; a plain list is one row."""
        text = _unwrapped(text)
        if is_blank(text):
            return ""
        if text.lower() == IDENTITY or text.startswith("file:"):
            return text if ":" in text else IDENTITY
        text = _BOOLEAN.sub(lambda word: _BOOLEANS[word[0].lower()], text)
        if _NESTED.match(text):
            rows = _INNERMOST.findall(text)
            if _INNERMOST.sub("", text[1:-1]).strip(", \t\n"):
                raise ValueError(f"{quoted(text)} is not a list of rows, or has entries left out")
        else:
            rows = re.split(r"\s*[;\n]\s*", text.removeprefix("[").removesuffix("]").strip("; \n"))
        return ";".join(self.numbers(column, row) for row in rows)

    def _split(self, column: str, text: str) -> list[str]:
        match = _IN_PARENTHESES.fullmatch(text)
        if match and ("," not in text or self._is_comma_decimal(column)):
            raise ValueError(
                f"{quoted(text)} could be a spreadsheet's -{match[1]} or a list that holds "
                f"{match[1]}; write it without parentheses"
            )
        text, is_decimal = self._commas_in(column, text)
        if is_decimal:
            return [part.removesuffix(",").replace(",", ".") for part in _SPACES.split(text)]
        is_mixed = re.search(r"\d,\d", text) and re.search(r",\s", text)
        if is_mixed and "." not in text and self._decimal is None:
            raise ValueError(f"some commas in {quoted(text)} may be decimal commas; {_ADVICE}")
        return split_list(text)

    def _commas_in(self, column: str, text: str) -> tuple[str, bool]:
        """The list without its brackets, and whether its commas are decimal commas."""
        if match := _BRACKETED.fullmatch(text):
            text = "".join(match.groups("")).strip().removesuffix(",")
            is_decimal = ";" in text or (has_decimal_commas(text) and self._decimal == "comma")
            if not is_decimal and has_decimal_commas(text) and self._decimal is None:
                raise ValueError(f"the commas in {quoted(text)} may or may not separate; {_ADVICE}")
        elif self._decimal:
            is_decimal = self._decimal == "comma"
        elif _COMMA_NUMBER.fullmatch(text):
            is_decimal = self._is_comma_decimal(column)
            if not is_decimal:
                raise ValueError(f"{quoted(text)} could be one number or two; {_ADVICE}")
        elif "," in text and (_COMMA_GROUPS.fullmatch(text) or _POINT_GROUPS.fullmatch(text)):
            raise ValueError(f"{quoted(text)} could be a list or grouped thousands; {_ADVICE}")
        else:
            is_decimal = has_decimal_commas(text)
            may_be_grouped = _are_groups(text, ",", _COMMA_GROUPS) and not self._signs["comma"]
            if (is_decimal and may_be_grouped and self._delimiter != ";") or _SPACED.search(text):
                raise ValueError(f"{quoted(text)} may have grouped thousands; {_ADVICE}")
        return text, is_decimal

    def _is_comma_decimal(self, column: str) -> bool:
        if self._decimal or self._delimiter == "," or column in self._signs["point"]:
            return self._decimal == "comma"
        return bool(self._signs["comma"]) or (self._delimiter == ";" and not self._signs["point"])

    def _refuse_point_groups(self, column: str, text: str) -> None:
        signs = self._signs
        if self._decimal == "point" or column in signs["point"]:
            return
        has_commas = bool(self._decimal or signs["comma"])
        has_commas = has_commas or any(map(self._is_comma_decimal, signs["listed comma"]))
        if has_commas and _are_groups(text, ".", _POINT_GROUPS):
            raise ValueError(
                f"the point in {quoted(text)} could group thousands, as this file has decimal "
                "commas; use one decimal mark throughout"
            )


def _are_groups(text: str, mark: str, groups: re.Pattern[str]) -> bool:
    """Whether the text has this mark, and could group thousands by it wherever it does."""
    return mark in text and all(groups.fullmatch(p) for p in _SPACES.split(text) if mark in p)


def has_decimal_commas(text: str) -> bool:
    """Like "0,2 2,5", where spaces already separate the numbers."""
    parts = _SPACES.split(text)
    with_commas = [part for part in parts if "," in part]
    is_list = len(parts) > 1 and "." not in text
    return is_list and bool(with_commas) and all(map(_COMMA_NUMBER.fullmatch, with_commas))


def _unwrapped(text: str) -> str:
    """Without the names that NumPy prints around its numbers."""
    if "(" not in text:
        return text
    text = _NUMPY_SCALAR.sub(_numpy_scalar, text)
    return match[1] if (match := _NUMPY_ARRAY.fullmatch(text)) else text


def _numpy_scalar(match: re.Match[str]) -> str:
    """The short text of a narrow float stands for that float, and not for the nearest double."""
    code = {"float32": "f", "float16": "e"}.get(match[1])
    if not (code and DECIMAL.fullmatch(match[2])):
        return match[2]
    try:
        return exact_text(Fraction(*struct.unpack(code, struct.pack(code, float(match[2])))))
    except OverflowError:
        return match[0]


def _flat(text: str) -> str:
    text = _unwrapped(text)
    if _MATRIX.match(text):
        raise ValueError(f"{quoted(text)} {matrix_advice(text)}")
    if "..." in text:
        raise ValueError(f"{quoted(text)} was printed with entries left out; save it whole")
    return text


def with_minus(text: str) -> str:
    """A spreadsheet can show a negative number in parentheses."""
    return f"-{match[1]}" if (match := _IN_PARENTHESES.fullmatch(text)) else text


def is_blank(text: str) -> bool:
    return text.lower() in ("", "na", "nan")


def is_missing(text: str) -> bool:
    return not text or bool(_MISSING.fullmatch(text) or _SPREADSHEET_ERROR.match(text))


def is_entry(text: str) -> bool:
    """A number, or a word that stands in the place of one."""
    return bool(text) and (
        holds_numbers(with_minus(text)) or is_missing(text) or bool(_WORD.fullmatch(text))
    )


def is_error(text: str) -> bool:
    """A spreadsheet's, such as #REF!."""
    return bool(_SPREADSHEET_ERROR.match(text))


def has_more_numbers(text: str, most: int) -> bool:
    """It stops counting there."""
    return len(text) > most and next(islice(_TOKEN.finditer(text), most, None), None) is not None


def count_numbers(text: str) -> int:
    return len(_TOKEN.findall(text))


def refuse_a_vast_number(text: str, place: str) -> None:
    """At once, since every pattern that tries it would take a second."""
    if len(text) > 1_000_000 and re.search(r"(?<![0-9])[0-9]{1000000}", text):
        most = f"{limits.MAX_INPUT_DIGITS:,} digits"
        raise LimitExceeded(f"{place}: a number has more than the limit of {most}")


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(text))


def holds_numbers(text: str) -> bool:
    text = _unwrapped(text)
    return bool(_NUMBERS.fullmatch(text) or HEXADECIMAL.fullmatch(text.split(" ")[0]))


def is_comment(text: str) -> bool:
    """A spreadsheet's #N/A or #DIV/0! is a missing number, and no comment."""
    return text.lstrip().startswith("#") and not _SPREADSHEET_ERROR.match(text.lstrip())


def split_list(text: str) -> list[str]:
    """A list in which commas only separate, as on the command line."""
    text = _flat(text.strip())
    if match := _BRACKETED.fullmatch(text):
        text = "".join(match.groups(""))
    refuse_grouped_thousands(text)
    parts = [part.strip("'\"") for part in _ANY_SEPARATOR.split(text.strip())]
    if text.strip() and not all(parts):
        raise ValueError(f"the list {quoted(text)} has an empty entry")
    return parts


def refuse_grouped_thousands(text: str) -> None:
    """As in "4,100.25, 1,375.5", where only the commas before a space separate."""
    parts = re.split(r",\s+", text.strip()) if ", " in text else []
    grouped = [part for part in parts if "," in part]
    if grouped and all(map(_COMMA_GROUPS.fullmatch, grouped)):
        raise ValueError(
            f"{quoted(grouped[0])} could be two numbers, or one with grouped thousands; "
            "write a space after every comma that separates, and delete the others"
        )


def may_group_by_points(texts: list[str]) -> bool:
    """Whether every point could group thousands, as in 3.125 beside 840 and 12.400."""
    return _are_groups(" ".join(texts), ".", _POINT_GROUPS)


def from_boolean(text: str) -> str:
    """A dummy variable or an adjacency, in a matrix."""
    return _BOOLEANS.get(text.lower(), text)


def plain_number(text: str) -> str:
    """The same number in a spelling that pandas and R read. Other text passes, to be refused."""
    if _PLAIN.fullmatch(text):
        return text
    text = _unwrapped(text).replace("\N{MINUS SIGN}", "-")
    if DECIMAL.fullmatch(text):
        return text.lower().replace("d", "e")
    if HEXADECIMAL.fullmatch(text):
        try:
            return exact_text(to_exact(text, "a number"))
        except LimitExceeded:
            return text
    if re.fullmatch(r"\d+L", text):  # an integer from R
        return text[:-1]
    return re.sub(r"^([+-]?)(?:inf|infinity|∞)$", r"\1inf", text, flags=re.I)

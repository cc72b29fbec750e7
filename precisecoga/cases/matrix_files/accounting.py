"""The one check of whatever reading was chosen. It sees what became of every cell.

A number is left out only with a proof, and a total is no entry.
"""

import math
import re
from collections.abc import Sequence
from typing import Any

from precisecoga.basics.exact import quoted
from precisecoga.cases.matrix_files.sheet import Sheet, Title, Wanted, is_whole, is_year
from precisecoga.cases.sources.cells import is_total
from precisecoga.cases.sources.kinds import WORD, kind_of
from precisecoga.cases.sources.splitting import is_counted
from precisecoga.cases.sources.titles import canonical

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
# Some words, perhaps a colon or an equals sign, and then nothing but numbers.
_ENDS_IN_NUMBERS = re.compile(rf"(.*?)(?:\s*([:=])\s*|[\s,;]+)((?:{_NUMBER}[\s,;]*)+)", re.I)
# The number after these counts or names something.
_COUNTER = re.compile(
    r"(?:.*\W)?(?:[nkmp]|no|nr|id|run|seed|year|date|version|order|size|length|dim|rank|count|alpha"
    r"|level|tol\w*|samples?|chr\w*|table|figure|page|batch|trial|experiment|iteration|model|pc"
    r"|gene|term|group|factor|case|set|row|jan\w*|feb\w*|mar\w*|apr\w*|may|ju[nl]\w*|aug\w*|sep\w*"
    r"|oct\w*|nov\w*|dec\w*)\.?",
    re.I,
)
_OF_A_LIST = re.compile(r"(?:.*\W)?(?:[wx]|lambdas?|eigenvalues?|values?|are|is)", re.I)
_STATISTIC = re.compile(
    r"(?:mean|median|mittelwert|moyenne|sd|st\w*\.? ?d\w*|std|var|min|max|count)\W*", re.I
)
_FACTOR = re.compile(
    r"[x*\N{MULTIPLICATION SIGN}]\W*(?:10\^|1\S*e)\S+|[\d^.e+-]+\s*[*\N{MULTIPLICATION SIGN}]"
)
_MULTIPLE = re.compile(
    r"[x*\N{MULTIPLICATION SIGN}] ?(\d+)|(\d+) ?(?:[x\N{MULTIPLICATION SIGN}]|times)"
)


def check(sheet: Sheet, wanted: Wanted) -> None:
    """Of a sheet that has its shape. Raises ValueError at a cell that is not accounted for."""
    first, is_one_column = sheet.rows[0].line, len(sheet.titles) == 1 and not wanted.is_matrix
    headers = [
        Title(first, text, is_apart="=" not in text) for text in sheet.titles * is_one_column
    ]
    for line, text, *_ in (*sheet.captions, Title(first, " ".join(sheet.titles))):
        if _FACTOR.fullmatch(text):
            raise _refusal(line, text, "may be a factor of every entry")
    for title in sheet.captions + headers:
        # A known shape has no room for another row.
        if not wanted.fixes_the_height(sheet) and _may_be_data(title, sheet, wanted):
            raise _refusal(title.line, title.text, "may be a title or may hold an entry")
    for labels in filter(None, (sheet.names, *sheet.beside)):
        if not wanted.is_matrix:
            _refuse_numbers_in(labels, sheet)
        if len(labels) == len(sheet.rows) > 1:
            _refuse_totals(labels, sheet, wanted)


def _refusal(line: int, text: str, fault: str) -> ValueError:
    return ValueError(f"line {line}: {quoted(text)} {fault}")


def _may_be_data(title: Title, sheet: Sheet, wanted: Wanted) -> bool:
    if not (found := _ENDS_IN_NUMBERS.fullmatch(title.text)):
        return _lacks_its_number(title, sheet)
    words, sign, numbers = found[1], found[2], re.findall(_NUMBER, found[3])
    if _COUNTER.fullmatch(words) and len(numbers) == 1:
        return False
    if is_year(numbers[-1]) and len(numbers) <= 3 and not sign:
        return False
    if len(numbers) > 1 or _OF_A_LIST.fullmatch(words) or _is_named(words, wanted):
        return True
    is_like_the_rows = any(sheet.names) and not sheet.titles
    return not title.is_apart and bool(sign or is_like_the_rows or not is_whole(numbers[0]))


def _is_named(words: str, wanted: Wanted) -> bool:
    return canonical((words.split() or [""])[-1])[0] == wanted.name


def _lacks_its_number(title: Title, sheet: Sheet) -> bool:
    """Whether it is a label just above the rows: below a header, or worded as theirs are."""
    if sheet.titles or title is not sheet.captions[-1] or title.is_apart or not any(sheet.names):
        return False
    is_below_a_header = any(above.cells > 1 for above in sheet.captions[-2:-1])
    first_words = {name.split(" ")[0] for name in (title.text, *sheet.names)}
    return (is_below_a_header and title.cells == 1) or len(first_words) == 1


def _refuse_numbers_in(labels: list[str], sheet: Sheet) -> None:
    """A number in a label must be part of an index, which takes several labels of one form."""
    line = sheet.rows[0].line
    multiples = [*map(_MULTIPLE.fullmatch, labels)]
    counts = [found[1] or found[2] for found in multiples if found]
    if sheet.columns[:1] == [0] and all(multiples) and not (sheet.titles or is_counted(counts)):
        raise _refusal(line, labels[0], "may say how often its entry counts; repeat the entry")
    forms = {re.sub(_NUMBER, "", label) for label in labels}
    if len(labels) > 1 and len(forms) == 1 and "=" not in labels[0]:
        return
    for label in labels if not sheet.titles or len(labels) == 1 else ():
        found = _ENDS_IN_NUMBERS.fullmatch(label)
        is_loose = len(labels) == 1 and bool(re.match(rf"{_NUMBER}\s", label))
        if found and not (_COUNTER.fullmatch(found[1]) or is_year(found[3].strip())):
            is_loose = len(labels) == 1 or bool(found[2]) or not is_whole(found[3].strip())
        if is_loose:
            raise _refusal(line, label, "is taken for a label, but holds a number")


def _refuse_totals(labels: list[str], sheet: Sheet, wanted: Wanted) -> None:
    """Mean may be a label like any other if the first is such a word too, or in a matrix."""
    is_about_statistics = wanted.is_matrix or _STATISTIC.fullmatch(labels[0])
    rows = [row.texts for row in sheet.rows]
    for index, label in enumerate(labels):
        is_last = index + 1 == len(labels)
        if is_total(label):
            others = (rows[:index], rows[:index] + rows[index + 1 :])
            is_refused = is_last or any(_adds_up(part, rows[index]) for part in others)
        elif _STATISTIC.fullmatch(label):
            is_refused = not is_about_statistics
        else:
            # The first label is often unlike the rest too, as an intercept's is.
            is_unlike = is_last and _form(label) not in map(_form, labels[1:-1])
            is_refused = is_unlike and _adds_up(rows[:-1], rows[-1])
        if is_refused:
            raise ValueError(
                f"line {sheet.rows[index].line}: a row of totals, {quoted(label)}, is no entry; "
                "delete it"
            )


def _form(label: str) -> tuple[bool, ...]:
    is_word = kind_of(label) == WORD
    has_digit = any(map(str.isdigit, label))
    return is_word, has_digit, label.islower(), label.isascii(), len(label) < 3 or has_digit


def _adds_up(parts: Sequence[Sequence[Any]], totals: Sequence[Any]) -> bool:
    """As far as printed digits can show it."""
    try:
        for *entries, total in zip(*parts, totals, strict=True):
            are_whole = all(is_whole(str(entry)) for entry in (*entries, total))
            found = math.fsum(map(float, entries))
            if not math.isclose(found, float(total), rel_tol=0 if are_whole else 1e-3):
                return False
    except (ValueError, OverflowError):  # such as a fraction, which no program prints as a total
        return False
    return len(parts) > 1

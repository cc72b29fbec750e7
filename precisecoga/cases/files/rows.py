"""From a file's records to rows of plain text. It pickles, so that workers can do it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from precisecoga.basics.names import function_name
from precisecoga.cases.families import LIST_COLUMNS
from precisecoga.cases.files.cells import Notation, is_blank
from precisecoga.cases.files.header import Columns
from precisecoga.cases.model import Record, Row


@dataclass(frozen=True)
class RowMaker:
    # What precedes the number of a line or a record in a message.
    place: str
    columns: Columns
    numeric: frozenset[str]
    notation: Notation

    def __call__(self, records: Iterable[Record]) -> Iterator[Row]:
        numbered = [name for name, parts in self.columns.items() if parts[0][0] is not None]
        plain = [
            (name, parts[0][1]) for name, parts in self.columns.items() if name not in numbered
        ]
        # Most cells repeat the one above, and need no second look.
        cells, previous = dict.fromkeys(self.columns, ""), None
        for number, line, record, function in records:
            place = f"{self.place} {line}"
            for name, position in plain:
                if previous is None or record[position] != previous[position]:
                    cells[name] = self._cell(name, record, place)
            if numbered:
                cells.update((name, self._cell(name, record, place)) for name in numbered)
                self._check_numbered(numbered, record, place)
            previous = record
            yield Row(number, place, ({"function": function} if function else {}) | cells)

    def _cell(self, name: str, record: list[str], place: str) -> str:
        parts = self.columns[name]
        number, position = parts[0]
        text = record[position].strip()
        if name == "function":
            return function_name(text)
        if name not in self.numeric:
            return text.lower() if name == "inputs" else text
        try:
            if name not in LIST_COLUMNS:
                return self.notation.number(name, text)
            if number is None:
                return self.notation.numbers(name, text)
            found = []
            for _, position in parts:
                if " " in (text := record[position].strip()):
                    raise ValueError("a numbered column holds one number")
                if not is_blank(text):
                    found.append(self.notation.number(name, text))
            return " ".join(found)
        except ValueError as error:
            raise ValueError(f"{place}, column {position + 1} ({name}): {error}") from None

    def _check_numbered(self, names: list[str], record: list[str], place: str) -> None:
        """Rows may have fewer terms than columns, but no term may be half there."""
        filled = {
            name: {n: at for n, at in self.columns[name] if not is_blank(record[at].strip())}
            for name in names
        }
        for name, own in filled.items():
            for other_name, other in filled.items():
                if other and (unmatched := own.keys() - other.keys()):
                    position = min(own[number] for number in unmatched)
                    raise ValueError(
                        f"{place}, column {position + 1} ({name}): this term has no {other_name}"
                    )

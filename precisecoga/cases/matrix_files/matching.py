"""Putting labelled lists and matrices in one order."""

import re

from precisecoga.basics.exact import quoted
from precisecoga.cases.matrix_files.sheet import Cells, Sheet


def match_labels(sheets: dict[str, Sheet], squares: set[str]) -> set[str]:
    """Reorder those whose labels are another's in a different order, and give their names.

    Labels that differ altogether go by position. `squares` label their columns as their rows.
    """
    axes = [(name, False, _keys(sheet.names)) for name, sheet in sheets.items()]
    axes += [(name, True, _keys(sheets[name].titles)) for name in sheets if name in squares]
    moved: set[str] = set()
    for index, (name, is_columns, labels) in enumerate(axes):
        for other, _, order in axes[:index]:
            if _is_out_of_order(labels, order, name, other):
                position = {label: k for k, label in enumerate(labels)}
                _reorder(sheets[name], is_columns, [position[label] for label in order])
                labels[:] = order
                moved.add(name)
                _check_no_doubt(sheets, axes, order, name)
    for name in squares & moved:
        sheet, (rows, columns) = sheets[name], (keys for n, _, keys in axes if n == name)
        if rows != columns:
            raise ValueError(
                f"{name} has its labels in another order, but only on one side; "
                f"label its {'columns' if sheet.names else 'rows'} too"
            )
    return moved


def _keys(labels: list[str]) -> list[str]:
    """As R's make.names leaves them, since it changes the titles and not the row names."""
    if any(label.startswith("[") for label in labels):
        return []  # R's [1,] and [,1] only count
    keys = [re.sub(r"\W", ".", re.sub(r"^X(?=\d)", "", label)) for label in labels]
    return keys if len(set(keys)) == len(set(labels)) else list(labels)


def _is_out_of_order(labels: list[str], order: list[str], name: str, other: str) -> bool:
    if len(labels) != len(order) or labels == order:
        return False
    if sorted(labels) == sorted(order) and len(set(labels)) == len(labels):
        return True
    is_numbering = all(label.isdecimal() for label in labels + order) and set(labels) != set(order)
    pairs, known = zip(labels, order, strict=True), set(order)
    if not is_numbering and (strays := [a for a, b in pairs if a != b and a in known]):
        raise ValueError(
            f"the labels of {name} cannot be matched with those of {other}, and "
            f"{quoted(strays[0])} stands in another place; give both the same labels"
        )
    return False


def _check_no_doubt(
    sheets: dict[str, Sheet], axes: list[tuple[str, bool, list[str]]], order: list[str], moved: str
) -> None:
    for name, sheet in sheets.items():
        is_labelled = any(n == name and sorted(labels) == sorted(order) for n, _, labels in axes)
        if not (is_labelled or _is_the_same_in_any_order(sheet)):
            raise ValueError(
                f"the labels of {moved} are not in the order of the columns or rows that they "
                f"match, and {name} lacks those labels, so its order is in doubt; label it too"
            )


def _is_the_same_in_any_order(sheet: Sheet) -> bool:
    table = [list(row.texts) for row in sheet.rows]
    if all(texts == table[0] for texts in table):
        return len(table[0]) != len(table) or len(set(table[0])) == 1
    places = {(i == j, text) for i, texts in enumerate(table) for j, text in enumerate(texts)}
    return len(table) == len(table[0]) and len(places) == 2


def _reorder(sheet: Sheet, is_columns: bool, positions: list[int]) -> None:
    if is_columns:
        sheet.rows = [Cells(line, [texts[k] for k in positions]) for line, texts in sheet.rows]
    else:
        sheet.rows = [sheet.rows[k] for k in positions]

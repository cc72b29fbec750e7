"""However a file is shifted, titled or damaged, it gives the same numbers or a refusal."""

import csv
import random
import warnings
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

import openpyxl
import pytest

from precisecoga.cases import read_flags

TITLES = ["Results", "Run 3", "Covariance of 3 assets, 2019", "Table 2: final values", "x (sorted)"]
DAMAGES = [
    *("NA", "#REF!", "#N/A", "********", "Jan-02", "2020-01-02", "sqrt(2)", "1.5e", "O.5"),
    *("\N{EN DASH}{}", "<{}", "${}", "'{}", "{}%", "{}*", "\N{ZERO WIDTH SPACE}{}", "{}kg"),
]


class Drawn(NamedTuple):
    flag: str
    numbers: list
    rows: list
    is_damaged: bool


def draw(rng):
    flag, height = rng.choice(["weights", "covariance", "design"]), rng.randint(2, 5)
    width = {"weights": 1, "covariance": height, "design": rng.randint(1, 3)}[flag]
    numbers = [[rng.randrange(1, 8000, 2) / 8 for _ in range(width)] for _ in range(height)]
    if flag == "covariance":
        numbers = [[numbers[max(i, j)][min(i, j)] for j in range(width)] for i in range(height)]
    rows = [list(row) for row in numbers]
    if is_damaged := rng.random() < 0.4:
        row, column = rng.choice([0, rng.randrange(height)]), rng.randrange(width)
        # In a single column, an empty cell is a blank line.
        rows[row][column] = rng.choice(DAMAGES + [""] * (width > 1)).format(rows[row][column])
    header = [flag] if flag == "weights" else list("abcde"[:width])
    names = rng.choice([None, "abcde", [f"rs{10 + k}" for k in range(5)], "01234"])
    is_index = names == "01234"
    if names:
        rows = [[name, *row] for name, row in zip(names, rows, strict=False)]
        if not is_index and rng.random() < 0.3:
            rows[rng.choice([0, rng.randrange(height)])][0] = ""
        header.insert(0, "" if is_index else rng.choice(["", "name"]))
    if is_index or rng.random() < 0.6:
        rows.insert(0, header)
    margin = [""] * rng.choice([0, 0, 1, 2])
    rows = [margin + row for row in rows]
    for title in rng.sample(TITLES, rng.choice([0, 1, 1, 2])):
        rows[:0] = [[*rng.choice([[], margin]), title], *[[]] * rng.randint(0, 1)]
    return Drawn(flag, numbers, [[]] * rng.randint(0, 2) + rows, is_damaged)


def save(rows, path, kind):
    if kind == "workbook":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([None if cell == "" else cell for cell in row])
        book.save(path)
        return
    # A single column is not padded: `""` is how pandas writes a missing value in one.
    width = max(map(len, rows)) if kind == "padded" and any(row[1:] for row in rows) else 0
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter="," if kind == "padded" else kind)
        writer.writerows(row + [""] * (width - len(row)) for row in rows)


def read(flag, path, height):
    flags = {"matrix": ";".join([" ".join("1" * height)] * height)} if flag == "design" else {}
    with warnings.catch_warnings(action="ignore"):
        rows = ";".join(read_flags(flags | {flag: f"@{path}"}, None, None)[flag]).split(";")
    return [[float(Fraction(text)) for text in row.split()] for row in rows]


@pytest.mark.parametrize(
    ("kind", "count"), [(",", 500), ("\t", 300), (";", 300), ("padded", 500), ("workbook", 60)]
)
def test_the_same_numbers_or_a_refusal(tmp_path, kind, count):
    rng, sound = random.Random(kind), Counter()
    for _ in range(count):
        drawn, path = draw(rng), tmp_path / "file"
        save(drawn.rows, path, kind)
        try:
            found = read(drawn.flag, path, len(drawn.numbers))
        except ValueError:
            sound["refused"] += not drawn.is_damaged
        else:
            assert found == drawn.numbers, drawn
            sound["read"] += not drawn.is_damaged
    assert sound["refused"] < 0.03 * sound["read"]

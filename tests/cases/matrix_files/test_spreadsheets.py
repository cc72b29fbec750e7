"""Files as spreadsheets save them and people type them. In these, / ends a line."""

import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import sparse

from precisecoga.basics import limits
from tests.support import cli, parse

LIST, MATRIX = "3.5 1.25 0.5", "2.5 0.3;0.3 1.25"
OTHERS = {"covariance": ["--matrix", "identity"], "design": ["--matrix", "1,0,0;0,2,0;0,0,3"]}


def table(flag, source, *flags):
    flags = (*OTHERS.get(flag, ()), f"--{flag}", f"@{source}", *flags)
    return cli("table", *flags, "--x", 3, "--functions", "sf", "--digits", 5)


def cell(flag, source):
    done = table(flag, source)
    assert done.exit_code == 0, done.stderr
    return parse(done.stdout)[0][flag]


def text(folder, lines):
    (folder / "f").write_text(lines.replace(" / ", "\n") + "\n", "utf-8")
    return "f"


def workbook(cells, merged=(), saved=()):
    """`saved` are changes to the sheet's XML, as other programs would write it."""
    book, plain = openpyxl.Workbook(), io.BytesIO()
    for place, value in cells.items():
        book.active[place] = value
    for cells_merged in merged:
        book.active.merge_cells(cells_merged)
    book.save(plain)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile("b.xlsx", "w") as target:
        for name in source.namelist():
            content = source.read(name).decode().replace("<v></v>", "<v/>").replace("<v />", "<v/>")
            for old, new in saved:
                content = content.replace(old, new)
            target.writestr(name, content)
    return "b.xlsx"


def rows(*lines):
    pairs = ((k, pair) for k, line in enumerate(lines, 1) for pair in zip("ABCDEF", line))  # noqa: B905
    return {f"{letter}{k}": value for k, (letter, value) in pairs}


@pytest.mark.parametrize(
    ("flag", "lines", "expected"),
    [
        ("weights", ",weights / ,3.5 / ,1.25 / ,0.5", LIST),
        ("weights", "\tweights / \t3.5 / \t1.25 / \t0.5", LIST),
        ("weights", "gene,weights / ,3.5 / b,1.25 / c,0.5", LIST),
        ("weights", '"Weights of / run 7" / 3.5 / 1.25 / 0.5', LIST),
        ("weights", "mean,3.5 / sd,1.25 / max,0.5", LIST),
        ("covariance", "Covariance,, / ,2.5,0.3 / ,0.3,1.25", MATRIX),
        ("covariance", "Covariance of 3 assets, 2019 / 2.5,0.3 / 0.3,1.25", MATRIX),
        ("covariance", "S = 2\xd72 / 10^-1 \xd7 / 25 3 / 3 12.5", MATRIX),
        ("covariance", ",1M,3M / 1M,2.5,0.3 / 3M,0.3,1.25", MATRIX),
        ("covariance", "# name: S / # type: matrix / # rows: 2 /  2.5 0.3 /  0.3 1.25", MATRIX),
        ("design", "|   |  a | / |--:|---:| / | 0 | 2 | / | 1 | 7 | / | 2 | 5 |", "2;7;5"),
        ("design", "| 0 | 1 | / |--:|--:| / | 1 | 2 | / | 2 | 7 | / | 3 | 5 |", "1 2;2 7;3 5"),
    ],
)
def test_titles_margins_and_labels_lose_no_number(folder, flag, lines, expected):
    assert cell(flag, text(folder, lines)) == expected


FIRST = ["\N{EN DASH}3.5", "<0.001", "$3.50", "'3.5", "sqrt(2)", "Jan-02", "********", "\u200b3.5"]
OCTAVE = "# name: a / # type: "


@pytest.mark.parametrize(
    ("flag", "lines", "message"),
    [
        *(("weights", f"{first} / 1.25 / 0.5", "line 1: an entry is not a") for first in FIRST),
        ("weights", "a,3.5 / b,1.25 / c,0.5 / Mean,1.75", "line 4: a row of totals, 'Mean'"),
        ("weights", "weights / oops / 1.25", "line 2: an entry is not a number"),
        ("weights", f"{OCTAVE}scalar / 3 / {OCTAVE}scalar / 4", "more than one plain matrix"),
        ("weights", f"{OCTAVE}double_range / # base, limit, increment / 1 5 1", "'double_range'"),
        ("covariance", f"{OCTAVE}sparse matrix / 1 1 2 / 2 2 3 / 3 3 4", "'sparse matrix'"),
        ("covariance", "S = 2\xd72 / 103 \xd7 / 2.5 0.3 / 0.3 1.25", "line 2: "),
        ("covariance", "x 10^3 / 2.5 0.3 / 0.3 1.25", "may be a factor"),
        ("covariance", " sqrt(2) 6.5 / b 6.5 39.5", "line 2: this row"),
        ("covariance", "NA 2.125 7.5 / 2.125 3.25 1.5 / 7.5 1.5 4.5", "'NA'"),
    ],
)
def test_damage_and_doubt_are_refused_with_their_cause(folder, flag, lines, message):
    done = table(flag, text(folder, lines))
    assert done.exit_code == 2 and message in done.stderr


def test_a_range_is_the_way_on(folder):
    assert "a range such as @f:B3:D5" in table("weights", text(folder, "$1 / 3.5 / 2")).stderr
    assert cell("weights", "f:A2:A3") == "3.5 2"
    doubt = table("weights", text(folder, ",3.5 / b,1.25 / c,0.5")).stderr
    assert "choose with @f:B2:B3 or @f:B1:B3" in doubt and cell("weights", "f:b1:B3") == LIST
    text(folder, "x;y;z /  / 9;2,5;0,3 / 9;0,3;1,25 / 9;9;")
    assert cell("covariance", "f:B3:C4") == MATRIX and cell("weights", "f:$A$3:$C$3") == "9 2.5 0.3"
    for cells, message in (("B4:C5", "line 5: entry 2"), ("B2:C3", "line 2"), ("B8:C9", "ends")):
        assert message in table("covariance", f"f:{cells}").stderr
    assert "one row or one column" in table("weights", "f:B3:C4").stderr
    assert "--decimal" in table("weights", text(folder, "0,5 / 1,5") + ":A1:A2").stderr


def test_a_blank_line_among_the_numbers_is_noted(folder):
    assert "left out 1 blank line among" in table("weights", text(folder, "3 /  / 1")).stderr


def test_a_workbook_with_a_title_and_a_margin(folder):
    listed = {"A1": "My\nweights", "B3": 3.5, "B4": 1.25, "B5": 0.5}
    assert cell("weights", workbook(listed)) == cell("weights", "b.xlsx:Sheet!B3:B5") == LIST
    square = {"A1": "Covariance", "B3": 2.5, "C3": 0.3, "B4": 0.3, "C4": 1.25}
    assert cell("covariance", workbook(square, merged=["A1:C1"])) == MATRIX


CALCULATED = ('fullCalcOnLoad="1"', "")


def test_a_total_is_no_entry_unless_it_is_chosen(folder):
    cells, saved = rows([3.5], [1.25], ["=SUM(A1:A2)"]), [CALCULATED, ("<v/>", "<v>4.75</v>")]
    assert (
        "line 3: an entry is not a number: '=SUM"
        in table("weights", workbook(cells, (), saved)).stderr
    )
    assert cell("weights", "b.xlsx:A1:A3") == "3.5 1.25 4.75"
    assert cell("weights", workbook(cells | {"A3": "=A1+1.25"}, (), saved)) == "3.5 1.25 4.75"


def cases(*given, **options):
    return cli(
        "table", "--cases", workbook(rows(["function", "df", "ncp", "x"], *given), **options)
    )


def test_merged_cells_and_formulas_among_cases(folder):
    merged = cases(["sf", 2, 5, 1], ["sf", 2, None, 2], merged=["C2:C3"])
    assert [row["ncp"] for row in parse(merged.stdout)] == ["5", "5"]
    formula, zero = ["sf", 2, "=B2-2", 1], ("<v/>", "<v>0</v>")
    assert "a formula has no value in C2" in cases(formula, saved=[zero]).stderr
    assert parse(cases(formula, saved=[zero, CALCULATED]).stdout)[0]["ncp"] == "0"
    empty = cases(formula, saved=[('r="C2"', 'r="C2" t="str"'), CALCULATED])
    assert parse(empty.stdout)[0]["ncp"] == ""
    assert "column 6: 'a note' has no title" in cases(["sf", 2, 0, 1, None, "a note"]).stderr


@pytest.mark.parametrize("name", ["ncp", "sigma", "loc"])
@pytest.mark.parametrize(
    "damaged", ["20%", "#REF!", "\N{EN DASH}2", "2020-01-02 00:00:00", "2-Jan"]
)
def test_a_damaged_parameter_does_not_count_as_zero(name, damaged):
    done = cli("table", "--cases", "-", stdin=f"function,df,{name},x\nsf,2,{damaged},1\n")
    assert done.exit_code == 2 and f"line 2: {name}" in done.stderr


def test_a_column_of_words_is_a_label_with_a_notice():
    done = cli("table", "--cases", "-", stdin="function,df,loc,x\nsf,2,Paris,1\n")
    assert done.exit_code == 0 and "the column loc holds only words" in done.stderr


def test_files_that_are_no_text_are_named(folder):
    for values in (np.linspace(0.1, 3, 50), np.arange(50.0), np.arange(1, 50, dtype="int16")):
        values.tofile("raw")
        message = table("weights", "raw").stderr
        assert "binary data" in message and "encoding" not in message
    sparse.save_npz("s.npz", sparse.eye(3).tocsr())
    assert "saved by scipy.sparse.save_npz" in table("covariance", "s.npz").stderr


def test_too_many_entries_are_refused_before_they_are_read(folder, monkeypatch):
    monkeypatch.setattr(limits, "MAX_TERMS", 10)
    monkeypatch.setattr(openpyxl, "load_workbook", None)
    np.lib.format.write_array_header_1_0(
        (folder / "a").open("wb", 0), {"descr": "<f8", "fortran_order": False, "shape": (11,)}
    )
    pd.Series(range(1100)).to_excel("b.xlsx")
    (folder / "c").write_text("%%MatrixMarket matrix coordinate real general\n11 1 1\n")
    (folder / "d").write_text("1:11")
    (folder / "e").write_text("1 " * 1100 + "oops")
    (folder / "f").write_text("1\n" * 1100 + "oops")
    for name in ("a", "b.xlsx", *"cdef"):
        assert "past the limit of 10 entries" in table("weights", name).stderr, name
    done = cli("table", "--cases", "-", stdin=f"function,weights,x\nsf,{'1 ' * 30}oops,1\n")
    assert "line 2: weights has more than the limit" in done.stderr


def test_a_number_of_a_million_digits_is_refused_with_its_line(folder):
    assert (
        "line 2: a number has more" in table("weights", text(folder, "1 / " + "3" * 2**20)).stderr
    )
    done = cli("table", "--cases", "-", stdin=f"function,weights,x\nsf,1,{'3' * 2**20}\n")
    assert "line 2: a number has more" in done.stderr


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.array(["a"]), "no real numbers"),
        (np.ones((2, 2, 2)), "3 dimensions"),
        (np.array([1, np.nan]), "[1] is NaN"),
    ],
)
def test_an_array_that_is_no_list_of_numbers_is_refused_with_its_cause(folder, array, message):
    np.save("a.npy", array)
    assert message in table("weights", "a.npy").stderr

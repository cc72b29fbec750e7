"""Titles as people write them. Every declared parameter and function is tried."""

import pytest

from precisecoga.basics.functions import TABLE, function_name
from precisecoga.cases import FAMILIES, Reading, read_cases
from precisecoga.tables import verify
from tests.support import cli

DECLARED = [(family, p) for family in FAMILIES.values() for p in family.declared]
IDS = [f"{family.name}-{p.name}" for family, p in DECLARED]


def spellings(name):
    words = name.split("_")
    joined = [mark.join(words) for mark in (" ", ".", "-", "")]
    return [*joined, name.upper(), " ".join(words).capitalize(), "".join(map(str.title, words))]


def opened(folder, family, parameter, title, cell="1"):
    """A file of one row, with the columns that the family needs, and one more."""
    needed = [p for p in family.declared if p.default is None and not (p.is_optional or p.only_for)]
    names = [p.name for p in needed if not p.instead_of] or ["matrix"]
    names = [name for name in names if name not in (parameter.name, parameter.instead_of)]
    titles = [*names, *family.points]
    function = (*parameter.only_for, "cdf")[0]
    (folder / "a.csv").write_text(
        f"function,{','.join(titles)},{title}\n{function},{'1,' * len(titles)}{cell}\n"
    )
    return read_cases("a.csv", Reading())


@pytest.mark.parametrize(("family", "parameter"), DECLARED, ids=IDS)
def test_every_spelling_of_a_parameter_is_that_parameter(folder, family, parameter):
    for title in spellings(parameter.name):
        cases = opened(folder, family, parameter, title)
        assert cases.family is family and parameter.name in cases.layout.names, title


@pytest.mark.filterwarnings("ignore:.*ignored as a label")
@pytest.mark.parametrize(
    ("family", "parameter"),
    [
        pytest.param(family, p, id=name)
        for name, (family, p) in zip(IDS, DECLARED, strict=True)
        if (p.default is not None or p.is_optional) and p.name not in ("matrix", "weights")
        if not p.only_for
    ],
)
def test_where_a_default_was_taken_every_unused_column_is_named(folder, family, parameter):
    for cell in ("2.5", "true", "some words", ""):
        (notice,) = opened(folder, family, parameter, "other", cell).notices
        assert "'other'" in notice


def test_every_spelling_of_a_function_is_that_function():
    for name in TABLE:
        assert {*map(function_name, spellings(name))} == {name}


def test_our_own_spelling_beats_another_and_a_table_keeps_its_labels(folder):
    both = cli("table", "--cases", "-", stdin="function,weights,df,d.f.,x\ncdf,1,2,7,0\n")
    assert both.stdout.startswith("function,weights,df,d.f.,x,value")
    counts = "function,shapes,scales,t,n,wait\npmf,2,1,3,1,5\n"
    table = cli("table", "--cases", "-", "--digits", 5, stdin=counts).stdout
    (folder / "old.csv").write_text(table.replace("wait", "firstShape"))
    with pytest.warns(UserWarning, match="firstShape"):
        assert verify("old.csv").problems == []


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("| df | x |\n|---|--:|\n| 1 | 2 |\n", "a Markdown table"),
        ("# A tibble: 1 x 2\n     df     x\n  <dbl> <dbl>\n1     1     2\n", "a printed tibble"),
        ("name,shapes,scales,t,n\na,1,1,2,1\nTotal,1,1,2,1\n", "a row of totals"),
    ],
)
def test_what_is_no_case_is_named_for_what_it_is(text, fault):
    done = cli("table", "--cases", "-", stdin=text)
    assert done.exit_code == 2 and f"this is {fault}" in done.stderr


@pytest.mark.parametrize(
    "text",
    [
        ">>> w\narray([3.5, 1.25])\n>>>\n",
        "> w\n[1] 3.50 1.25\n> \n",
        ">> w\n\nw =\n\n    3.5000    1.2500\n\n>> \n",
        ">>> w = np.array([3.5,\n 1.25])\n",
        "In [2]: w\nOut[2]: \narray([3.5 ,\n       1.25])\n\nIn [3]:\n",
    ],
)
def test_a_consoles_prompt_is_no_entry(folder, text):
    (folder / "w.txt").write_text(text)
    found, typed = (cli("table", "--weights", w, "--x", 1) for w in ("@w.txt", "3.5,1.25"))
    assert found.stdout.replace("3.5000 1.2500", "3.5 1.25").replace("3.50", "3.5") == typed.stdout


def test_grouped_thousands_are_not_split_in_a_flag_or_a_cell():
    cell = 'function,weights,x\ncdf,"4,100.25, 1,375.5",9\n'
    for done in (
        cli("table", "--weights", "4,100.25, 1,375.5", "--x", 9),
        cli("table", "--cases", "-", stdin=cell),
    ):
        assert done.exit_code == 2 and "grouped thousands" in done.stderr

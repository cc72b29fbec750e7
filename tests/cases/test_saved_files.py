"""Files as people save and type them give the numbers that were meant, or a refusal.

The outcomes in data/saved_files.jsonl and data/titles.jsonl are model-labelled.
"""

import json
import random
import warnings
from fractions import Fraction

import pytest

from precisecoga.cases import read_flags
from tests.support import DATA, cli, parse

SAVED = [
    json.loads(line)
    for name in ("saved_files.jsonl", "titles.jsonl")
    for line in (DATA / name).read_text("utf-8").splitlines()
]


def values(done):
    if done.stdout.startswith("PASSED"):
        return done.stdout.partition("\n")[0]
    return [(row["value"], Fraction(row.get("x") or row["t"])) for row in parse(done.stdout)]


@pytest.mark.parametrize("saved", SAVED, ids=[f"{k}-{s['kind']}" for k, s in enumerate(SAVED)])
def test_a_saved_file(folder, saved):
    name = f"f{saved['suffix']}"
    (folder / name).write_text(saved["text"], "utf-8")
    done = cli(*(word.replace("FILE", name) for word in saved["args"]))
    if done.exit_code:
        assert saved["may_refuse"] and (name in done.stderr or "FAILED" in done.stdout), done.stderr
    elif saved.get("may_name", "\0") not in done.stderr:
        (folder / "clean.csv").write_text(saved.get("clean", ""))
        clean = [word.replace("FILE", "clean.csv") for word in saved["args"]]
        same_as = clean if "clean" in saved else saved["same_as"]
        assert same_as and values(done) == values(cli(*same_as))


TITLES = ["Run 3", "Eigenvalues 2024", "Results of the spring survey", "n = 250", "Table 2: fits"]
LABELS = [
    lambda k: "abcdefg"[k],
    lambda k: f"PC {k + 1}",
    lambda k: f"rs{100 + 7 * k}",
    lambda k: ["main effect", "block", "error", "site", "wave two", "rater", "item"][k],
    lambda k: ["Main effect", "block", "error", "site", "wave two", "rater", "item"][k],
    lambda k: f"Term {k + 1}:",
    lambda k: "Weights:" if k == 0 else "",
]
TOTALS = ["Total", "All", "Suma", "Yhteensä", "Összesen", "Итого", "Toplam", "Sum of weights"]


def written(rng):
    """The text, and the numbers in it."""
    unit = rng.choice([1, 4, 1000])
    numbers = [Fraction(rng.randint(1, 900), unit) for _ in range(rng.randint(2, 6))]
    texts, mark = [f"{float(number):g}" for number in numbers], rng.choice(",;\t ")
    label = rng.choice([None, *LABELS])
    if rng.random() < 0.25:
        start = rng.choice(
            ["", "weights = ", "Eigenvalues: ", "w=", "The weights are ", "weights,"]
        )
        lines = [start + (mark + " " * rng.randint(0, 1)).join(texts)]
        lines += [f"df{mark}" + mark.join("1" * len(texts))] * (start == "weights,")
    else:
        lines = [mark.join([label(k), text] if label else [text]) for k, text in enumerate(texts)]
        if label and rng.random() < 0.3:
            total = rng.choice(TOTALS[:3] if label(1)[:1].isupper() else TOTALS)
            lines.append(f"{total}{mark}{float(sum(numbers)):g}")
        if rng.random() < 0.4:
            lines.insert(0, mark.join(["name", "weight"] if label else ["weight"]))
    for title in rng.sample(TITLES, rng.choice([0, 0, 1, 2])):
        lines[:0] = [title, *[""] * rng.randint(0, 1)]
    return "\n".join(lines) + "\n", numbers


@pytest.mark.parametrize("seed", range(4))
def test_known_numbers_come_back_or_are_refused(folder, seed):
    rng, read = random.Random(seed), 0
    for _ in range(250):
        text, numbers = written(rng)
        (folder / "f.txt").write_text(text, "utf-8")
        try:
            with warnings.catch_warnings(action="ignore"):
                found = read_flags({"weights": "@f.txt"}, None, None)["weights"]
        except ValueError:
            continue
        assert [*map(Fraction, found)] == numbers, text
        read += 1
    assert read > 125


@pytest.mark.parametrize(
    ("text", "title"),
    [
        ("function,weights,shapes,scales,t,n\npmf,1,2,1,3,1\n", "shapes"),
        ("function,weights,shapes,scales,x\ncdf,3,2,1,3\n", "weights"),
        ("function,weights,parts,x\ncdf,3 1,2 5,4\n", "parts"),
    ],
)
def test_a_column_that_looks_like_an_input_must_be_explained(text, title):
    done = cli("table", "--cases", "-", stdin=text)
    assert done.exit_code == 2 and f"'{title}' would be ignored" in done.stderr
    assert cli("table", "--cases", "-", "--rename", f"{title}=label", stdin=text).exit_code == 0


def test_a_table_of_ours_opens_whatever_its_labels_are():
    text = "function,df,dof,x\ncdf,3,7,1\n"
    table = cli("table", "--cases", "-", "--rename", "dof=ncp_x", stdin=text).stdout
    assert "ncp_x" in table and cli("verify", "-", stdin=table).exit_code == 0


def test_any_other_column_of_numbers_gets_a_notice():
    done = cli("table", "--cases", "-", stdin="function,weights,zeta,x\ncdf,3 1,2,4\n")
    assert "'zeta'. The defaults were taken for df, ncp, sigma, loc." in done.stderr


@pytest.mark.parametrize("text", [" num [1:3] 3.25 1.5 0.75\n", "{'a': 3.25, 'b': 1.5}\n"])
def test_a_printed_object_is_refused_with_advice(folder, text):
    (folder / "f.txt").write_text(text)
    assert "save the numbers alone" in cli("table", "--weights", "@f.txt").stderr

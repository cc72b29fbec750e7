"""A column that changes the question never passes in silence."""

import json

import pytest

from precisecoga.audit import audit_file
from precisecoga.tables import verify, write_table
from tests.support import cli, mp, parse, rounded

SF = mp.exp(-2)


def table(titles, cells, *flags, function="cdf"):
    content = f"function,shapes,scales,x,{titles}\n{function},1,1,2,{cells}\n"
    return cli("table", "--cases", "-", *flags, stdin=content)


def value(done):
    assert done.exit_code == 0, done.stderr
    assert cli("verify", "-", stdin=done.stdout).exit_code == 0
    return rounded(parse(done.stdout)[0]["value"])


@pytest.mark.parametrize("title", ["ncp", "nc", "Noncentrality", "sigma", "sigz", "loc", "ncp1"])
def test_a_family_that_cannot_honour_a_parameter_gives_no_answer(title):
    done = table(title, 3)
    (row,) = parse(done.stdout)
    assert (done.exit_code, row["value"]) == (1, "") and "cannot honour" in row["note"]
    for neutral in ("0", "0.0", "", "NA", "Paris"):
        assert value(table(title, neutral)) == rounded(1 - SF)
    assert value(table(title, 3, "--rename", f"{title}=label")) == rounded(1 - SF)
    counts = cli("table", "--cases", "-", stdin=f"weights,scales,t,n,{title}\n1,1,1,1,2")
    assert "cannot honour" in counts.stdout


@pytest.mark.parametrize(
    ("function", "titles", "cells", "expected"),
    [
        ("cdf", "lower.tail", "FALSE", SF),
        ("cdf", "lower_tail", "True", 1 - SF),
        ("sf", "lower.tail", "F", SF),
        ("cdf", "lower.tail,log.p", "FALSE,TRUE", mp.mpf(-2)),
        ("cdf", "log.p,log", "FALSE,TRUE", 1 - SF),
        ("pdf", "lower.tail,log.p,log", "FALSE,FALSE,TRUE", mp.mpf(-2)),
        ("cdf", "log", "true", mp.log(1 - SF)),
        ("cdf", "log.p", "NA", 1 - SF),
        ("cdf", "log", "first run", 1 - SF),
    ],
)
def test_rs_switches_are_honoured(function, titles, cells, expected):
    assert value(table(titles, cells, function=function)) == rounded(expected)


def test_switches_on_quantiles():
    content = "function,shapes,scales,x,lower.tail\nppf,1,1,0.25,FALSE"
    assert value(cli("table", "--cases", "-", stdin=content)) == rounded(mp.log(4))


@pytest.mark.parametrize(
    ("function", "title", "cell"), [("sf", "lower.tail", "TRUE"), ("logsf", "log.p", "FALSE")]
)
def test_a_switch_that_contradicts_the_function_is_refused(function, title, cell):
    done = table(title, cell, function=function)
    assert done.exit_code == 2 and f"line 2: {function} is" in done.stderr


@pytest.mark.parametrize("title", ["lambda", "lam", "Delta", "mu", "offset", "k", "df", "lambda_2"])
def test_doubtful_titles_stay_labels_with_a_notice(folder, title):
    done = table(title, "0.5 2")
    assert value(done) == rounded(1 - SF) and f"--rename {title}=" in done.stderr
    assert table(title, "text").stderr == table("run", 3).stderr == ""
    (folder / "r.csv").write_text(done.stdout)
    done = cli("audit", "r.csv", "--json")
    assert "--rename" in done.stderr and "--rename" in "".join(json.loads(done.stdout)["notes"])


def test_renamed_columns_ask_the_same_question(folder):
    (folder / "c.csv").write_text(
        f"function,lambda1,lambda2,k,q,p\nsf,0.5,0.5,1,2,{mp.nstr(SF, 20)}"
    )
    rename = {"lambda": "weights", "k": "df", "q": "x"}
    write_table("c.csv", "t.csv", rename=rename)
    assert rounded(parse((folder / "t.csv").read_text())[0]["value"]) == rounded(SF)
    assert verify("c.csv", rename=rename | {"p": "value"}).problems == []
    assert audit_file("c.csv", rename=rename, column="p", rtol=1e-15).passed
    for flag, message in (("nothing=x", "no column 'nothing'"), ("x", "THEIRS=OURS")):
        done = cli("table", "--cases", "t.csv", "--rename", flag)
        assert done.exit_code == 2 and message in done.stderr


def test_verify_says_under_which_reading_a_table_would_pass():
    def printed(titles, cells, truth):
        content = f"function,shapes,scales,{titles},value\nsf,1,1,{cells},{mp.nstr(truth, 30)}"
        done = cli("verify", "-", stdin=content)
        assert done.exit_code == 1
        return done.stdout

    assert "would pass with sigma ignored (--rename sigma=" in printed("x,sigma", "2,3", SF)
    assert "would pass with --inputs float64" in printed("x", "0.1", mp.exp(-0.1))
    assert "would pass" not in printed("x,sigma", "2,3", SF / 2)

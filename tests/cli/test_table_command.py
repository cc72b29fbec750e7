import csv
import io
import os
import subprocess
from fractions import Fraction

import pandas as pd
import pytest

from precisecoga import __version__
from tests.support import COMMAND, DATA, cli, mp, parse, real, rounded, run

EXPONENTIAL = ["table", "--shapes", 1, "--scales", 1]


def column(name, *arguments):
    done = cli(*arguments)
    assert done.exit_code == 0, done.stderr
    return [row[name] for row in parse(done.stdout)]


@pytest.mark.parametrize("name", ["cases.csv", "renewal.csv"])
def test_case_files_keep_their_rows_and_get_the_expected_values(name):
    done = cli("table", "--cases", DATA / name)
    rows = parse(done.stdout)
    assert [row["expected"] for row in rows] == [
        r["expected"] for r in parse((DATA / name).read_text())
    ]
    assert [rounded(row["value"]) for row in rows] == [rounded(row["expected"]) for row in rows]
    frame = pd.read_csv(io.StringIO(done.stdout))
    assert frame["value"].dtype == frame["nearest_double"].dtype == float


def test_no_arguments_and_version():
    first, second = run("table"), run("table")
    assert first.stdout == second.stdout and first.stderr == b""
    assert len(parse(first.stdout.decode())) == 15
    assert __version__ in cli("--version").stdout
    assert "Examples:" in cli("table", "--help").stdout


def test_what_a_number_means():
    for inputs, x in (("decimal", real("0.2")), ("float64", mp.mpf(0.2))):
        (value,) = column(
            "value", *EXPONENTIAL, "--x", "0.2", "--functions", "sf", "--inputs", inputs
        )
        assert rounded(value) == rounded(mp.exp(-x))
    flags = ["--rates", "0.3", "--x", 1, "--functions", "sf", "--inputs", "float64"]
    assert rounded(column("value", "table", "--shapes", 1, *flags)[0]) == rounded(mp.exp(-0.3))


def test_grids_print_the_points_that_they_evaluate():
    pdf = [*EXPONENTIAL, "--functions", "pdf"]
    assert column("x", *pdf, "--grid", "0:1:4") == ["0", "0.333333333333", "0.666666666667", "1"]
    assert column("x", *pdf, "--log-grid", "1e-6:100:5") == ["1e-6", "0.0001", "0.01", "1", "100"]
    assert len(set(column("x", *pdf, "--grid", "1:1.00000000000000000001:7"))) == 7
    assert column("x", *pdf, "--grid", "-1e-99999:-1e99999:3")[1] == "-5e+99998"
    assert column("x", *pdf, "--grid", "-1:1:3") == ["-1", "0", "1"]
    for shape in (2, "1e9"):
        bulk = column("value", "table", "--shapes", shape, "--scales", "1,2", "--functions", "cdf")
        assert len(bulk) == 100 and Fraction(bulk[0]) < 0.001 and Fraction(bulk[-1]) > 0.999
    assert len(column("x", *EXPONENTIAL, "--functions", "ppf")) == 100


def test_chi_square_and_renewal_flags():
    (value,) = column("value", "table", "--weights", 3, "--df", 2, "--x", 6, "--functions", "sf")
    assert rounded(value) == rounded(mp.exp(-1))
    renewal = ["table", "--weights", "0.1,0.9", "--scales", "4,0.3", "--t", 10]
    assert column("n", *renewal, "--n", "0:2,18") == ["0", "1", "2", "18"]
    assert 0.9999 < sum(map(float, column("value", *renewal))) <= 1


def test_a_row_without_an_answer_is_marked_and_the_others_kept():
    cases = "function,shapes,scales,x\ncdf,1,1 1e-9,1\ncdf,1,1,1e999999999\ncdf,1,1,1\n"
    done = cli("table", "--cases", "-", "--method", "series", stdin=cases)
    rows = parse(done.stdout)
    assert done.exit_code == 1 and "2 of 3" in done.stderr
    assert [row["status"] for row in rows] == ["no answer", "no answer", "certified"]
    assert rows[0]["value"] == "" and "work limit" in rows[0]["note"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--shapes 1,2 --scales 1,2,3", "shapes has 2"),
        ("--shapes 1,,2 --scales 1", "empty entry"),
        ("--shapes 1", "the scales are missing"),
        ("--shapes 1 --scales 1 --rates 1", "not both"),
        ("--x 0:10:5", "--grid"),
        ("--functions ppf --probability 0.5", "the probability goes in --x"),
        ("--df 3 --functions isf --probability 0.5", "the probability goes in --x"),
        ("--precision 100", "--digits sets"),
        ("--dps=100", "--digits sets"),
        ("--weights 1,2 --scales 1", "--t"),
        ("--shapes 1 --scales 1 --x 1 --t 3", "--t"),
        ("--x abc", "x is not a number"),
        ("--x 1 --grid 0:1:2", "not both"),
        ("--grid 0:1", "START:STOP:COUNT"),
        ("--grid 0:1:1e12", "limit"),
        ("--functions pmf", "unknown function"),
        ("--functions ppf --x 2", "between 0 and 1"),
        ("--method best", "unknown method"),
        ("--digits 0", "at least 1"),
        ("--cases missing.csv", "missing.csv: No such file"),
        ("--cases . ", "directory"),
        ("--cases a.csv --x 1", "does not go with"),
        ("-o missing/a.csv", "a.csv: No such file"),
        ("--resume", "-o"),
        ("--suite best", "unknown suite"),
    ],
)
def test_bad_usage_exits_with_2_and_names_its_cause(folder, flags, message):
    done = cli("table", *flags.split())
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


@pytest.mark.parametrize("flags", ["--x 1e999999999", "--digits 1000000000"])
def test_limits_under_a_memory_cap(flags):
    resource = pytest.importorskip("resource")

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (500 * 2**20,) * 2)

    done = run(*EXPONENTIAL, *flags.split(), preexec_fn=cap)
    assert done.returncode == 2 and b"limit" in done.stderr and done.stderr.count(b"\n") == 1


def test_a_closed_pipe_ends_quietly():
    arguments = [*COMMAND, "table", "--grid", "1:2:5000"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_progress_shows_on_a_terminal():
    near, far = pytest.importorskip("pty").openpty()
    subprocess.run([*COMMAND, "table"], stdout=subprocess.DEVNULL, stderr=far, check=True)
    assert b"of 15 rows" in os.read(near, 1000)
    os.close(near)
    os.close(far)


def test_signed_flags_and_files():
    flags = "table --weights -0.5,0.5 --df 2 --loc -10 --x -40,-10 --functions cdf"
    done = cli(*flags.split())
    assert [row["weights"] for row in parse(done.stdout)] == ["-0.5 0.5"] * 2
    assert [rounded(row["value"]) for row in parse(done.stdout)] == [rounded(mp.exp(-30) / 2), 0.5]
    assert cli("verify", "-", stdin=done.stdout).exit_code == 0
    cases = "function,weights,df,ncp,x\nsf,1,2,3,2"
    assert (
        parse(cli("table", "--cases", "-", "--digits", 5, stdin=cases).stdout)[0]["value"]
        == "0.74779"
    )
    assert cli("table", "--weights", 1, "--sigma", "1,2").exit_code == 2


@pytest.mark.parametrize("flags", ["--weights 1,-2", "--weights -1 --df 5 --loc 3", "--sigma 2"])
def test_default_grids_cover_both_sides(flags):
    values = column("value", "table", *flags.split(), "--functions", "cdf", "--digits", 5)
    assert len(values) == 100 and float(values[0]) < 0.01 and 0.99 < float(values[-1]) <= 1


def test_quantiles_of_counts_and_of_logarithms():
    poisson = ["table", "--weights", 1, "--scales", 1, "--t", 2]
    assert column("value", *poisson, "--functions", "ppf", "--n", "0.1,0.5") == ["0", "2"]
    cases = "function,shapes,scales,x,lower.tail,log.p\nppf,1,1,-3.5,FALSE,TRUE"
    assert rounded(parse(cli("table", "--cases", "-", stdin=cases).stdout)[0]["value"]) == 3.5


@pytest.mark.parametrize(
    ("typed", "meant", "note"),
    [
        ("--x 1 --x 2", "--x 2", "--x was given 2 times, and only the last counts; a comma"),
        ("--digits 5 --digits=6", "--digits 6", "--digits was given 2 times"),
        ("-j 1 --jobs 1", "", "--jobs was given 2 times"),
        ("--shapes 0,5 --scales 1,5", "--shapes 0.0,5 --scales 1,5", "a shape of 0 drops out"),
    ],
)
def test_a_slip_gets_a_notice_and_changes_no_value(typed, meant, note):
    slipped, clean = cli("table", *typed.split()), cli("table", *meant.split())
    assert note in slipped.stderr and not clean.stderr
    assert [r["value"] for r in parse(slipped.stdout)] == [r["value"] for r in parse(clean.stdout)]


def test_the_other_commands_notice_a_repeated_flag():
    assert "--rtol was given 2 times" in cli("audit", "--rtol", 1, "--rtol", 2).stderr
    assert "was given" not in cli("audit", "--column", "a", "--column", "b").stderr


def test_help_lists_no_argument_among_the_options():
    assert cli("verify", "--help").stdout.count("[PATHS]") == 1


def test_help_is_grouped_by_family():
    text = cli("table", "--help").stdout
    landmarks = ["--tolerance 1e-10", "For a gamma sum:", "--shapes LIST", "For chi-squares:"]
    landmarks += ["--ncp LIST", "For a renewal count", "--t LIST", "Precision and method:"]
    places = [*map(text.index, landmarks)]
    assert places == sorted(places) and max(map(len, text.splitlines())) <= 80


def test_a_suite_is_filtered_by_function_or_computed_by_another_method(folder):
    cli("table", "--suite", "paper-table1", "--functions", "cdf", "--inputs-only", "-o", "a.csv")
    rows = list(csv.DictReader((folder / "a.csv").read_text().splitlines()))
    assert rows and {row["function"] for row in rows} == {"cdf"}
    none = cli("table", "--suite", "paper-table1", "--functions", "ppf")
    assert none.exit_code == 2 and "no row of ppf" in none.output
    cli("table", "--suite", "quick", "--functions", "cdf", "--digits", "5", "-o", "b.csv")
    rows = list(csv.DictReader((folder / "b.csv").read_text().splitlines()))
    assert {(row["function"], row["digits"]) for row in rows} == {("cdf", "5")}

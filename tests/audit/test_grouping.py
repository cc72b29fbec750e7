"""From a user's cases to the frame, the table and the figure of a paper."""

import math

import pandas as pd
import pytest

from precisecoga.audit import audit_callable, audit_file, compare_callables, compare_columns
from tests.support import cli

CASES = pd.DataFrame(
    {"setting": name, "function": "sf", "shapes": 1, "scales": scale, "x": x, "row": "mine"}
    for name, scale in (("50% & $x_1$", 1.0), ("[b|c]", 0.1))
    for x in (0.3, 0.1, 0.7)
)
TRUTH = (-CASES["x"] / CASES["scales"]).map(math.exp)
VALUES = CASES.assign(high=TRUTH * 1.001, low=TRUTH * (1 - 1e-6))


@pytest.fixture(scope="module")
def found():
    return compare_columns(VALUES, ["high", "low"], by="setting", rtol=1e-4)


def test_the_frame_has_every_input_and_label_and_signed_errors(found):
    frame = found.to_frame()
    high, low = (frame[frame["library"] == name].reset_index() for name in ("high", "low"))
    assert (
        high.rename(columns={"row": "number", "input_row": "row"})[[*CASES]]
        .eq(CASES)
        .all(axis=None)
    )
    assert list(high["relative_error"]) == pytest.approx([1e-3] * 6)
    assert list(low["relative_error"]) == pytest.approx([-1e-6] * 6)
    assert list(low["absolute_error"]) == pytest.approx(list(-1e-6 * TRUTH))
    assert found.reports[1].to_frame().equals(low.drop(columns="index"))
    assert found.reports[0].details[0].cells["setting"] == "50% & $x_1$"


def test_the_summary_keeps_labels_as_text(found):
    head, _, first, *_, last = found.to_markdown().splitlines()
    assert [cell.strip() for cell in head.split("|")][1:4] == ["setting", "method", "rows"]
    assert " ".join(first.split()) == r"| 50% \& \$x_1\$ | high | 3 | 3 | 1.0e-03 | 1.0e-03 |"
    assert last.startswith(r"| \[b\|c\] ")
    latex = found.to_latex()
    assert r"50\% \& \$x\_1\$ & high & $3$ & $3$ & $1.0\times10^{-3}$ &" in latex
    assert r"{[}b\textbar{}c] & low & $3$ & $0$ & $1.0\times10^{-6}$ &" in latex


def test_the_figure_has_a_panel_for_each_group_and_fits_the_errors(found):
    drawing = found.figure()
    assert [axes.get_title("left") for axes in drawing.axes] == [
        f"setting: {name}" for name in CASES["setting"].unique()
    ]
    for axes in drawing.axes:
        assert [list(line.get_xdata()) for line in axes.lines] == [[0.1, 0.3, 0.7]] * 2
        assert 1e-7 < axes.get_ylim()[0] < 1e-6 and 1e-3 < axes.get_ylim()[1] < 1e-2
    assert "By setting" in found.to_html()


def test_code_is_grouped_by_a_parameter_and_an_unknown_name_is_refused():
    def tail(x, shape, scale):
        return math.exp(-x / scale)

    report = audit_callable(tail, cases=CASES, by="Scale", rtol=1e-14)
    assert report.passed and [*report.to_dict()["by_regime"]] == ["1", "0.1"]
    with pytest.raises(ValueError, match="no column 'sitting' to group by; they have setting"):
        compare_callables([tail], cases=CASES.to_dict("records"), by="sitting")


def test_a_label_is_found_however_it_is_spelled():
    results = CASES.assign(value=TRUTH).rename(columns={"setting": "My Setting"})
    groups = audit_file(results, by="my_setting").to_dict()["by_regime"]
    assert [*groups] == [*CASES["setting"].unique()]


def test_a_nan_in_a_frame_is_a_finding_in_the_table_too():
    report = audit_file(CASES.assign(value=TRUTH.where(CASES["x"] < 0.5)), by="x")
    assert report.findings["nan"] == 2 and report.to_frame()["relative_error"].isna().sum() == 2
    assert report.to_markdown().splitlines()[-1].split()[1::2] == ["0.7", "2", "2", "-", "0/NaN"]
    assert len(report.figure().axes) == 3


def test_the_command_prints_the_table_alone_and_the_verdict_beside_it(folder, found):
    VALUES.to_csv("a.csv", index=False)
    flags = ["audit", "a.csv", "--column", "high", "--column", "low", "--by", "setting"]
    done = cli(*flags, "--rtol", "1e-4", "--format", "latex")
    assert (done.exit_code, done.stdout) == (1, found.to_latex())
    assert done.stderr.startswith("FAILED")
    assert cli(*flags, "--format", "latex", "--json").exit_code == 2

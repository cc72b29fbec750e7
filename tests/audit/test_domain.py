"""One domain bounds audits and hunts alike."""

import numpy as np
import pytest

from precisecoga.audit import Domain, audit_callable, audit_file, draw_cases, hunt
from tests.support import cli

SUMS = """function,weights,df,ncp,x,value
sf,1,2,0,2,0.5
sf,1,3.8e-6,0,2,0.5
sf,1 -2,2,0,2,0.5
sf,1,2,5,2,0.5
sf,1,2,0,200,0.5
pdf,1,2,0,200,0.5
sf,-1,2,0,200,0.5
isf,1,2,0,1e-30,0.5
"""
FORMS = """function,numerator,design,x,value
cdf,1 0 0;0 2 0;0 0 4,1;1;1,2,0.5
cdf,1 0 0;0 2 0;0 0 -4,1;1;1,0,0.5
cdf,1 0 0;0 2 0;0 0 4,1 2;1 2;1 2,2,0.5
"""


@pytest.mark.parametrize(
    ("text", "domain", "left_out"),
    [
        (SUMS, Domain(whole_df=True), [2]),
        (SUMS, Domain(shapes=(0.5, 9)), [2]),
        (SUMS, Domain(signs="positive"), [3, 7]),
        (SUMS, Domain(terms=1, ncp=0), [3, 4]),
        (SUMS, Domain(weights=(0.5, 1)), [3]),
        (SUMS, Domain(x=(1, 100)), [5, 6, 7]),
        (SUMS, Domain(min_probability=1e-20), [5, 6, 8]),
        (FORMS, Domain(semidefinite=True), [2]),
        (FORMS, Domain(full_rank=True), [3]),
    ],
)
def test_rows_outside_are_counted_as_left_out(folder, text, domain, left_out):
    (folder / "c.csv").write_text(text)

    def half(function, x, weights=None, df=None, ncp=None, numerator=None, design=None):
        return 0.5

    options = {"domain": domain, "worst": 0}
    for report in (audit_file("c.csv", **options), audit_callable(half, cases="c.csv", **options)):
        every = range(1, text.count("\n"))
        assert [row.row for row in report.details] == [k for k in every if k not in left_out]
        assert f"outside the domain: {len(left_out)}." in " ".join(str(report).split())


def test_the_command_takes_the_hunts_bounds():
    done = cli("audit", "-", "--whole-df", "--min-probability", "1e-20", stdin=SUMS)
    assert "outside the domain: 4" in done.stdout
    done = cli("audit", "-", "--df", "50:60", stdin=SUMS)
    assert done.exit_code == 2 and "no rows to audit. Rows left out" in done.stderr


def matrix(text):
    return np.array([row.split() for row in text.split(";")], dtype=float)


def test_drawn_matrices_keep_to_the_domain():
    domain = Domain(semidefinite=True, full_rank=True)
    for row in draw_cases(25, family="quadratic-form", domain=domain):
        assert np.linalg.eigvalsh(matrix(row["matrix"]))[0] > -1e-6
        assert np.linalg.matrix_rank(design := matrix(row["design"])) == design.shape[1]


def test_no_failure_is_shrunk_to_a_design_of_zeros():
    small = Domain(terms=3)
    found = hunt(lambda x, numerator, design: -1, functions=["cdf"], budget=12, domain=small)
    assert found.failures
    assert all(matrix(failure.inputs["design"]).any() for failure in found.failures)

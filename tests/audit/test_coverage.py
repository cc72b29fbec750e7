"""A verdict says what it rests on."""

import json
import warnings

import pytest
from scipy import stats

from precisecoga.audit import Domain, audit_callable, compare_callables
from tests.support import cli


def central(function, x, df, ncp):
    return getattr(stats.chi2, function)(x, df)


def test_on_a_named_suite_a_hole_is_a_warning_beside_the_verdict():
    report = audit_callable(central, "quick", rtol=1e-10, functions=["cdf", "sf", "pdf", "ilogsf"])
    verdict, warning, judged, *_ = str(report).splitlines()
    assert report.passed and verdict.startswith("PASSED") and judged.startswith("Rows judged")
    assert warning.startswith("WARNING: no judged row exercised ncp") and "ilogsf" in warning
    assert json.loads(json.dumps(report.to_dict()))["coverage"]["holes"][0] == "ncp"
    both = compare_callables([central, "scipy.stats:chi2"], "quick", rtol=1e-10)
    assert "no judged row of central exercised ncp" in str(both).splitlines()[1]
    assert '<p class="failed">WARNING' in report.to_html()


def test_a_trivial_value_exercises_nothing():
    rows = "function,df,ncp,x,value\nsf,2,0,2,0.36787944117144233\nsf,2,5,0,1\nsf,2,5,400,0\n"
    done = cli("audit", "-", "--atol", "1e-9", stdin=rows)
    assert done.exit_code == 0 and "exercised ncp." in done.stdout
    assert "Rows judged: 3, of sf. Each row had one term, with df of 2 and ncp of 5" in done.stdout


def test_a_bound_that_applies_to_no_row_is_named():
    report = audit_callable(central, "quick", domain=Domain(t=(1, 2), shapes=(1e-9, 1e9)))
    assert report.notes == ["No row has t, so the bounds on it did nothing."]


def test_a_bare_assert_on_a_failed_report_warns():
    failed, passed = (audit_callable(central, "quick", rtol=rtol) for rtol in (0, 1e-9))
    with pytest.warns(UserWarning, match=r"assert_passed\(\)"):
        assert failed
    with warnings.catch_warnings(action="error"):
        assert passed

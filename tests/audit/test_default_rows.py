"""With no suite and no file, the rows follow from the function's own parameters."""

import numpy as np
import pytest
from scipy import special, stats

from checks import default_audit
from precisecoga import Renewal
from precisecoga.audit import Domain, assert_accurate, audit_callable
from precisecoga.audit.default_rows import default_rows
from precisecoga.audit.targets.arguments import Signature
from precisecoga.audit.targets.process import DeclaredArgument
from tests.support import cli

LIBRARY = """
from scipy.special import chdtrc
def central(x, df, ncp):
    return chdtrc(df, max(x, 0))
def honest(x, df, ncp):
    if ncp:
        raise NotImplementedError("central only")
    return central(x, df, ncp)
"""


def rows_for(names, functions=()):
    signature = Signature([DeclaredArgument(name, True) for name in names.split()], {}, False)
    return default_rows(signature, functions, Domain())


def test_code_that_ignores_or_skips_a_parameter_does_not_pass(folder):
    (folder / "mine.py").write_text(LIBRARY)
    flags = ["audit", "--rtol", "1e-10", "--worst", 0, "--functions", "sf", "--callable"]
    ignored, skipped = cli(*flags, "mine.py:central"), cli(*flags, "mine.py:honest")
    assert (ignored.exit_code, skipped.exit_code) == (1, 1) and ignored.stdout.startswith("FAILED")
    assert skipped.stdout.startswith("INCONCLUSIVE") and "exercised ncp." in skipped.stdout
    assert cli(*flags, "mine.py:honest", "--ncp", 0).stdout.startswith("PASSED")


def test_too_few_judged_rows_are_inconclusive():
    def narrow(x, df):
        if not 3 < x < 3.5:
            raise NotImplementedError
        return stats.chi2.sf(x, df)

    with pytest.raises(AssertionError, match=r"(?s)INCONCLUSIVE.*at least 20 judged rows"):
        assert_accurate(narrow, rtol=1e-10, functions=["sf"])


def test_each_parameter_matters_alone_and_beside_the_others():
    rows = rows_for("function x weights df ncp sigma loc")
    plain = {"weights": {"1"}, "df": {"1"}, "ncp": {"0", ""}, "sigma": {"0", ""}, "loc": {"0", ""}}
    varied = [{n for n in plain if not {*row.get(n, "").split(" ")} <= plain[n]} for row in rows]
    assert 200 < len(rows) < 500 and rows == rows_for("function x weights df ncp sigma loc")
    assert all(varied.count({name}) >= 10 for name in plain) and varied.count({*plain}) >= 40
    assert len({row["function"] for row in rows}) == 8


@pytest.mark.parametrize(
    "names",
    [
        "function x shapes scales rates",
        "function x matrix numerator mean",
        "function n t weights rates",
        "function x shapes scales probability",
    ],
)
def test_every_way_to_call_it_gets_rows(names):
    rows = rows_for(names)
    assert all(sum(bool(row.get(name)) for row in rows) >= 40 for name in names.split())


def test_a_narrow_domain_still_gets_its_rows():
    domain = Domain(shapes=(900, 1000), x=(1, 1e6), min_probability=1e-6)
    report = audit_callable("scipy.stats:gamma", functions=["sf"], rtol=1e-8, domain=domain)
    assert report.passed and report.rows > 100 and report.left_out
    assert 900 <= report.coverage.ranges["shapes"][0] <= report.coverage.ranges["shapes"][1] <= 1000


def test_a_baseline_of_the_old_default_compares_its_own_rows():
    def rough(x, shapes, scales):
        return stats.gamma.sf(x, sum(shapes), scale=max(scales))

    options = {"functions": ["sf"], "rtol": 1e-12, "worst": 0}
    for earlier in (audit_callable(rough, "quick", **options), audit_callable(rough, **options)):
        again = audit_callable(rough, baseline=earlier.to_dict(), **options)
        assert again.passed and not earlier.passed and again.rows == earlier.rows


@pytest.mark.parametrize(("name", "first"), [("moschopoulos", 1), ("renewal", 1), ("ratio", 1)])
def test_a_slice_of_the_planted_bugs(name, first):
    sound, *broken = default_audit.audited(name, default_audit.BUGS[name][:first])
    assert sound.passed and all(report.failed for report in broken)


def test_counts_reach_past_the_overflow_of_a_factorial():
    def pmf(weights, scales, t, n):
        right = Renewal(weights=weights, scales=scales).float64.pmf(n, t)
        return right if np.isfinite(special.gamma(n + 1)) else 0.0

    report = audit_callable(pmf, functions="pmf", rtol=1e-9, domain=Domain(terms=(1, 2)))
    assert {row.finding for row in report.details if row.failed} == {"wrong_zero"}


def test_with_no_tolerance_the_first_line_gives_the_accuracy():
    def far_too_small(x, df):
        return stats.chi2.sf(x, df) * 1e-9

    report = audit_callable(far_too_small, functions="sf", domain=Domain(min_probability=1e-99))
    first = str(report).partition("\n")[0]
    assert first.startswith("Right digits: median 0.0, worst 0.0, none in ")
    assert report.passed


@pytest.mark.parametrize(
    ("names", "bounds"),
    [
        ("x shape scale", {}),
        ("x shape scale", {"shapes": (0.3, 77), "scales": (2, 50)}),
        ("x weights df ncp sigma", {"df": (3, 900), "ncp": (0, 50)}),
        ("n t shape rate", {}),
    ],
)
def test_the_rows_reach_both_ends_of_every_range_and_keep_the_earlier_rows(names, bounds):
    signature = Signature([DeclaredArgument(name, True) for name in names.split()], {}, False)
    domain, function = Domain(**bounds), "pmf" if "t" in names.split() else "cdf"
    rows = default_rows(signature, [function], domain)
    earlier = default_rows(signature, [function], domain, reach_the_ends=False)
    assert rows[: len(earlier)] == earlier
    for name in {*signature.names} - {"x", "n"}:
        sizes = [abs(float(word)) for row in rows for word in row.get(name, "").split()]
        low, high = domain.range(name)
        assert (max(sizes) >= high / 1.01 and min(sizes) <= 1.01 * low) or not low < high, name


def test_a_fault_at_the_end_of_a_range_fails_unless_the_baseline_is_of_an_earlier_release():
    def cdf(x, shape):
        return 0.5 if shape < 0.19 else special.gammainc(shape, max(x, 0))

    options = {"functions": ["cdf"], "rtol": 1e-9, "worst": 0}
    report = audit_callable(cdf, **options)
    assert report.failed and report.shared[0].trait.startswith("a shape below")
    saved = report.to_dict()
    del saved["coverage"]["reaches_the_ends"]
    saved["details"] = [row for row in saved["details"] if not row["failed"]]
    judged = audit_callable(cdf, baseline=saved, **options)
    assert judged.passed and judged.changes["new"] == 0 and "Refresh the" in judged.notes[-1]

import math
import re
import warnings

from scipy import special
from scipy.stats import chi2

from precisecoga.audit import Domain, hunt
from precisecoga.audit.measures import Claim
from precisecoga.audit.targets.process import Silent
from precisecoga.audit.targets.python import PythonProcess

OPTIONS = {"functions": ["sf"], "budget": 250, "domain": Domain(df=(0.5, 500))}


def complement(x, df):
    return 1 - chi2.cdf(x, df)


def test_the_first_finding_follows_the_verdict():
    lines = str(hunt(complement, rtol=1e-9, **OPTIONS)).splitlines()
    assert lines[0].startswith("FOUND") and "a true value below" in lines[1]
    assert lines[lines.index("") + 1].startswith("1. sf")
    assert any(line.startswith("Hunt in complement") for line in lines[3:])


def test_under_atol_the_absolute_error_is_reported():
    text = " ".join(str(hunt(complement, atol=1e-9, **OPTIONS)).split())
    assert 0 < float(re.search(r"absolute error that passed is (\S+)\.", text)[1]) < 1e-9
    assert "relative error that passed" not in text


def test_failures_under_one_warning_are_one_kind():
    def warning(texts):
        def sf(x, df):
            if 2 <= df <= 30:
                return chi2.sf(x, df)
            warnings.warn(f"{texts[df > 30]} at df {df}", stacklevel=1)
            return chi2.sf(x, df) * (1 - (1e-7 if df > 30 else 0.5))

        return len(hunt(sf, rtol=1e-9, **OPTIONS).failures)

    assert warning(["no convergence"] * 2) == 1 < warning(["no convergence", "lost digits"])


def test_failures_at_ordinary_inputs_come_before_those_outside_the_support():
    def sf(x, df):
        return math.nan if x < 0 else special.chdtrc(df, x) * (1 - 1e-6 * (df > 9))

    failures = hunt(sf, rtol=1e-9, **OPTIONS).failures
    assert [failure.row.finding for failure in failures][:: len(failures) - 1] == ["", "nan"]


def test_only_the_first_hang_and_the_one_shown_are_waited_for_in_full(monkeypatch):
    waits = []

    def ask(self, arguments, timeout):
        if arguments["df"] > 9:
            waits.append(timeout)
            raise Silent
        return Claim(repr(float(special.chdtrc(arguments["df"], max(arguments["x"], 0)))))

    monkeypatch.setattr(PythonProcess, "ask", ask)
    found = hunt(lambda x, df: 0.0, rtol=1e-9, functions=["sf"], budget=80)
    assert len(waits) > 8 and waits.count(10) == 2 and max({*waits} - {10}) < 1
    assert [failure.row.detail[:17] for failure in found.failures] == ["no answer in 10 s"]

import re
import warnings

from scipy.stats import chi2

from precisecoga.audit import Domain, hunt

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

"""Counts with gamma holding times."""

import math
import pickle
from fractions import Fraction

import pytest
from flint import arb
from scipy import special

from checks import gamma_renewal_sweep
from precisecoga import CannotAnswer, GammaRenewal, GammaSum, Renewal
from precisecoga.audit import audit_callable, audit_file, hunt
from precisecoga.basics.functions import Kind
from precisecoga.certified import work
from precisecoga.certified.arbs import precision
from precisecoga.certified.renewal import delayed, gamma_mean
from precisecoga.tables import verify
from tests.support import assert_digits, cli, data_rows, mp

ERLANG = GammaRenewal(shapes=2, scales=1)


@pytest.mark.parametrize("row", data_rows("renewal_gamma.csv"), ids=lambda row: row["function"])
def test_hard_cases(row):
    first = "stationary" if row["stationary"] == "true" else None
    if row["first_shapes"]:
        first = GammaSum(shapes=row["first_shapes"].split(), scales=row["first_scales"].split())
    counts = GammaRenewal(shapes=row["shapes"].split(), scales=row["scales"].split(), first=first)
    assert_digits(counts.evaluate(row["function"], row["n"] or None, row["t"]), row["expected"])


def test_two_published_settings():
    mean = GammaRenewal(shapes="5.3571091", rates="0.06622822").evaluate("mean", t=100, digits=30)
    assert str(mean) == "0.831921086234018031637374524838"
    stationary = GammaRenewal(shapes="4.3", rates="8.6", first="stationary")
    assert str(stationary.evaluate("pmf", 2, "1.03", 30)) == "0.498933929160739658077633457550"
    assert str(stationary.evaluate("mean", t="1.03")) == "2.06"


@pytest.mark.parametrize("first", [None, "stationary", GammaSum(shapes=1, scales=2)])
def test_exponential_holding_times_are_a_poisson_process(first):
    counts, poisson = GammaRenewal(shapes=1, scales=2, first=first), Renewal(weights=1, scales=2)
    asked = [(f, n) for f in ("pmf", "cdf", "sf", "logpmf", "logsf") for n in (-1, 0, 3, 90)]
    for function, n in [*asked, ("ppf", "0.3"), ("isf", "1e-40"), ("mean", None)]:
        for t in 0, 7:
            assert str(counts.evaluate(function, n, t)) == str(poisson.evaluate(function, n, t))


@pytest.mark.parametrize(("n", "t"), [(0, 3), (0, 900), (2, "1e-30"), (4, 9), (300, 9), (1, 700)])
def test_erlang_holding_times_count_every_second_poisson_event(n, t):
    def poisson(k):
        return mp.mpf(t) ** k * mp.exp(-mp.mpf(t)) * mp.rgamma(k + 1)

    assert_digits(ERLANG.evaluate("pmf", n, t), poisson(2 * n) + poisson(2 * n + 1))
    stationary = GammaRenewal(shapes=2, scales=1, first="stationary")
    either = (poisson(2 * n - 1) + poisson(2 * n + 1)) / 2 + poisson(2 * n)
    assert_digits(stationary.evaluate("pmf", n, t), either)
    below = sum(map(poisson, range(2 * n + 1))) + poisson(2 * n + 1) / 2
    assert_digits(stationary.evaluate("cdf", n, t), below)


def erlang_mean(t):
    return mp.mpf(t) / 2 + mp.expm1(-2 * mp.mpf(t)) / 4


@pytest.mark.parametrize("t", ["1e-30", "0.5", 10, 60, 200, "1e6", "1e40"])
def test_the_mean_by_both_routes(t):
    assert_digits(ERLANG.evaluate("mean", t=t), erlang_mean(t))
    if float(t) < 1000:
        assert_digits(ERLANG.evaluate("mean", t=t, method="series"), erlang_mean(t))


@pytest.mark.parametrize(("shape", "t"), [(2, 1), (2, 5), (2, 30), (9, 40), (9, 300), (1, 20)])
def test_the_asymptote_is_as_near_as_its_bound_says(shape, t):
    counts = GammaRenewal(shapes=shape, scales=1, first=GammaSum(shapes=3, scales=1))
    events = range(3, 2 * t + 200, shape)
    truth = sum(mp.gammainc(k, 0, t, regularized=True) for k in events)
    distance = abs(truth - mp.mpf(t - 3) / shape - mp.mpf(shape + 1) / (2 * shape))
    bound = gamma_mean.distance_from_asymptote(counts._intervals, Fraction(t))
    assert distance <= float(bound) < math.inf


@pytest.mark.parametrize("middle", [0, 20, 60])
def test_a_short_sum_of_tails_holds_the_mean(middle):
    def tail(kind, n, _):
        return ERLANG._law.enclose(kind, Fraction(40), n, 200, "auto")

    ball = gamma_mean.sum_of_tails(tail, middle, Fraction(41, 2), 12).ball
    with precision(200):
        assert ball.contains(arb(mp.nstr(erlang_mean(40), 50))) and ball.rad() < 0.1
    assert tail(Kind.UPPER, middle, 0).ball < 1


def erlang_mean_after_an_exponential(scale, t):
    """The first renewal counts 1, and an ordinary process follows it."""
    rate, t = 1 / mp.mpf(scale), mp.mpf(t)
    arrived = -mp.expm1(-rate * t)
    transient = rate * (mp.exp(-rate * t) - mp.exp(-2 * t)) / (2 - rate)
    return (t - arrived / rate) / 2 + 3 * arrived / 4 + transient / 4


@pytest.mark.parametrize(("scale", "t"), [(1000, 10_000), ("1e9", "1e7"), (50, 900)])
def test_the_mean_after_a_long_first_interval(scale, t):
    counts = GammaRenewal(shapes=2, scales=1, first=GammaSum(shapes=1, scales=scale))
    with work.metered() as spent:
        found = counts.evaluate("mean", t=t)
    assert_digits(found, erlang_mean_after_an_exponential(scale, t))
    assert spent.seconds < 1


@pytest.mark.parametrize(("t", "g"), [(2, "1/2"), (8, "1/2"), (8, "1/9"), (30, "1/4")])
def test_a_path_that_turns_up_early_holds_the_mean(t, g):
    counts = GammaRenewal(shapes=2, scales=1, first=GammaSum(shapes=1, scales=10))
    with precision(100):
        ball = delayed.along_the_path(
            counts._intervals, Fraction(t), Fraction(2, t), Fraction(g), arb("1e-15"), 50
        )
        assert ball.is_finite() and ball.contains(
            arb(mp.nstr(erlang_mean_after_an_exponential(10, t), 20))
        )


@pytest.mark.parametrize(
    ("shapes", "scales", "t"), [("1e-9", "1e9", "1e6"), ("1e-5", range(1, 1001), 10_000)]
)
def test_a_mean_past_the_work_limit_is_refused_early(shapes, scales, t):
    with work.metered() as spent, pytest.raises(CannotAnswer, match="work limit"):
        GammaRenewal(shapes=shapes, scales=scales).mean(t)
    assert spent.seconds < 5


def test_a_mean_beside_the_midpoint_of_two_doubles_is_quick():
    """Its asymptote t + 1/2 is that midpoint, and a falling hazard keeps it below."""
    with work.metered() as spent:
        found = GammaRenewal(shapes="0.5", scales=2).float64.mean(1023.9)
    assert Fraction(found) == Fraction(1023.9) + Fraction(1, 2) - Fraction(1, 2**43)
    assert spent.seconds < 0.1


def test_arrays_doubles_and_pickles():
    counts = GammaRenewal(shapes=[2, 3], rates=[1, 4], first=GammaSum(shapes=1, scales=2))
    copy = pickle.loads(pickle.dumps(counts))
    assert repr(copy) == repr(eval(repr(counts))) == repr(counts)
    assert copy.float64.pmf([[0], [0.5]], [2, 4]).tolist() == [[math.exp(-1), math.exp(-2)], [0, 0]]
    assert str(counts.evaluate("logpmf", 0, 3)) == "-1.5"


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: GammaRenewal(shapes=[0, 0], scales=[1, 2]), "all 0"),
        (lambda: GammaRenewal(shapes=1, scales=1, first=GammaSum(shapes=0, scales=1)), "all 0"),
        (lambda: GammaRenewal(shapes=1, scales=1, first="Stationary"), "first must be"),
        (lambda: GammaRenewal(shapes=2, scales=1, weights=1), "mixture of gamma"),
        (lambda: Renewal(shapes=2, scales=1, weights=1), "mixture of gamma"),
        (lambda: Renewal(shapes=2, scales=1), "GammaRenewal"),
        (lambda: ERLANG.pmf(1, -1), "negative"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises((ValueError, TypeError), match=message):
        build()


def test_the_command(folder):
    flags = ["--shapes", "2", "--scales", "1", "--t", "10", "--n", "4"]
    first = ["--first-shapes", "1", "--first-rates", "1"]
    expected = {(): 10**8 / mp.factorial(8) * (1 + mp.mpf(10) / 9)}
    expected[tuple(first)] = 10**7 / mp.factorial(7) * (1 + mp.mpf(10) / 8)
    expected["--stationary",] = sum(expected.values()) / 2
    for more, value in expected.items():
        cli("table", *flags, *more, "-o", "t.csv")
        assert mp.nstr(value * mp.exp(-10), 45)[:-3] in (folder / "t.csv").read_text()
        assert verify("t.csv").rows == 1 and not verify("t.csv").problems
    assert "one or the other" in cli("table", *flags, *first, "--stationary").stderr
    assert "first_scales" in cli("table", *flags, *first[:2]).stderr
    assert "mixture of gamma" in cli("table", *flags, "--weights", "1").stderr


def test_files(folder):
    def table(text):
        (folder / "c.csv").write_text(text)
        return cli("table", "--cases", "c.csv", "--digits", "5")

    assert "0.63212" in table("function,shapes,scales,x,t,n\ncdf,1,1,1,10,4\n").stdout
    assert "mixture of gamma" in table("weights,shapes,scales,t,n\n1,2,1,3,1\n").stderr
    assert "would be ignored" in table("weights,scales,t,n,stationary\n1,1,3,1,TRUE\n").stderr
    rows = table("shape,rate,t,n,stationary\n2,1,1,0,FALSE\n2,1,1,0,TRUE\n").stdout
    assert "0.73576" in rows and "0.55182" in rows
    (folder / "r.csv").write_text("shapes,rates,stationary,t,n,value\n2,1,true,1,0,0.7\n")
    assert "--stationary" in str(audit_file("r.csv", rtol=1e-3))


def test_published_code_is_audited_with_no_wrapper():
    def dcount(n, t, shape, rate):
        below = special.gammainc(n * shape, rate * t) if n else 1.0
        return below - special.gammainc((n + 1) * shape, rate * t) if n >= 0 else 0.0

    report = audit_callable(dcount, atol=1e-9)
    assert report.passed and report.rows > 100 and "it computes pmf" in str(report)
    assert hunt(dcount, rtol=1e-9, budget=60).failures


def test_code_that_ignores_the_first_interval_fails():
    def sf(n, t, shape, scale, first_shapes=None, first_scales=None, stationary=False):
        return special.gammainc((n + 1) * shape, t / scale)

    report = audit_callable(sf, functions="sf", atol=1e-9, worst=200)
    commands = " ".join(row.command for row in report.worst if row.failed)
    assert "--stationary" in commands and "--first-shapes" in commands
    assert 0 < report.failed < report.rows
    assert hunt(sf, functions="sf", atol=1e-9, budget=40).failures


def test_a_slice_of_the_sweep():
    assert [v for v in (gamma_renewal_sweep.check(1, k) for k in range(4)) if v.problem] == []


@pytest.mark.parametrize("shape", [1000, 100_000])
def test_the_logarithm_of_a_mass_that_is_nearly_1(shape):
    """Of Poisson events at the rate `shape`, there are too few or too many for one renewal."""
    mean = mp.mpf(3 * shape) / 2

    def events(first, step):
        term = total = mp.exp(first * mp.log(mean) - mean - mp.loggamma(first + 1))
        for k in range(first, first + 400 * step, step):
            term *= mean / (k + 1) if step > 0 else k / mean
            total += term
        return total

    found = GammaRenewal(shapes=shape, rates=shape).evaluate("logpmf", 1, "1.5", 20)
    assert_digits(found, mp.log1p(-events(shape - 1, -1) - events(2 * shape, 1)), 20)


def test_a_later_renewal_can_come_at_an_exponential_time():
    counts = GammaRenewal(shapes="0.5", scales=2)  # so log P(N(t) <= 1) is -t / 2
    assert [str(counts.evaluate("ilogcdf", level, 2)) for level in (-1, "-0.999")] == ["1", "2"]
    assert str(counts.evaluate("logcdf", 1, "0.5", 1)) == "-0.2"

"""The table of functions: each is right or refused everywhere, and a new one is only refused."""

from fractions import Fraction
from typing import get_args

import pytest

import precisecoga
from precisecoga import CannotAnswer, GammaSum, NotApplicable
from precisecoga.basics.functions import TABLE, Described, Need, Step, Takes, names_of
from precisecoga.cases import Options, cases_from
from precisecoga.result import Result, answered, exact_result
from precisecoga.running import answer, fault_of
from precisecoga.suites.confirming import Unconfirmed, confirm
from tests.support import assert_digits, mp

DISTRIBUTIONS = {
    "gamma": {"shapes": "1.5 2 1", "scales": "1 2 3"},
    "negative": {"weights": "-1 -2", "df": "2 4", "loc": "9"},
    "noncentral": {"weights": "2 1", "df": "1 3", "ncp": "1 0"},
    "form": {"matrix": "2 1;1 3", "mean": "1 0"},
    "ratio": {"numerator": "9 1;1 3"},
    "renewal": {"weights": "0.25 0.25 0.5", "scales": "1 2 3", "t": "5"},
    "stationary": {"shapes": "1.5", "scales": "2", "stationary": "1", "t": "5"},
}
POINTS = {Takes.PROBABILITY: "0.25", Takes.LOG_PROBABILITY: "-1.25", Takes.NOTHING: ""}


def case_of(distribution, function):
    point = {"n" if "t" in distribution else "x": POINTS.get(TABLE[function].takes, "4")}
    level = {"probability": "0.125"} if TABLE[function].unknown and "t" not in distribution else {}
    rows = cases_from([{"function": function, **distribution, **level, **point}])
    return next(rows.asked_with(Options(17)))[1]


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_every_function_is_confirmed_or_refused(name):
    answered = set()
    for function in TABLE:
        case = case_of(DISTRIBUTIONS[name], function)
        if not fault_of(case) and isinstance(found := answer([case])[0], Result):
            assert confirm(case, found)
            answered.add(function)
    assert answered >= {*names_of(Need.TAILS)}


def family_of(name):
    return case_of(DISTRIBUTIONS[name], "cdf").question.setting.family


def name_a_function(monkeypatch, needs):
    dummy = Described("dummy", None, Step.OWN, Takes.POINT, needs, by_default=False)
    monkeypatch.setitem(TABLE, "dummy", dummy)


@pytest.mark.parametrize(
    ("name", "needs"), [(name, n) for name in DISTRIBUTIONS for n in family_of(name).offers]
)
def test_a_function_that_is_only_named_is_refused_everywhere(name, needs, monkeypatch):
    name_a_function(monkeypatch, needs)
    case = case_of(DISTRIBUTIONS[name], "dummy")
    with pytest.raises(NotApplicable, match="dummy"):
        answered(answer([case])[0])
    with pytest.raises(Unconfirmed, match="no second method"):
        confirm(case, exact_result(1, 6))


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_a_function_of_another_family_is_unknown(name, monkeypatch):
    others = set(Need) - set(family_of(name).offers)
    assert others
    for needs in others:
        name_a_function(monkeypatch, needs)
        assert "unknown function" in fault_of(case_of(DISTRIBUTIONS[name], "dummy"))


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_evaluate_gives_whatever_a_table_does(name):
    family = family_of(name)
    y = family.build(case_of(DISTRIBUTIONS[name], "cdf").question.setting.numbers())
    for function in family.functions:
        case = case_of(DISTRIBUTIONS[name], function)
        points = (case.n or None, case.x) if "t" in DISTRIBUTIONS[name] else (case.x,)
        level = {"probability": "0.125"} if TABLE[function].unknown else {}
        try:
            found = y.evaluate(function, *points, 17, **level)
        except CannotAnswer as refusal:
            found = refusal
        assert repr(found) == repr(answer([case])[0])


@pytest.mark.parametrize("method", ["auto", "kummer", "mathai"])
@pytest.mark.parametrize(
    ("shapes", "scales", "truth"),
    [
        ([1, 0], [2, 5], mp.exp(-1)),
        ([1, 1], [2, 2], mp.exp(-1) / 2),
        ([0, 1], [2, 1], 2 * (mp.exp(-1) - mp.exp(-2))),
        ([0, 1], [1, 2], mp.exp(-1) - mp.exp(-2)),
    ],
)
def test_h_raises_the_shape_that_was_given_first(shapes, scales, truth, method):
    found = GammaSum(shapes=shapes, scales=scales).evaluate("H", 2, 20, method=method)
    assert_digits(found, truth, 20)


def test_a_function_of_its_own_takes_only_its_own_arguments():
    y = GammaSum(shapes=1, scales=1)
    with pytest.raises(ValueError, match="no partial sums"):
        y.evaluate("H", 1, method="moschopoulos", terms=3)
    with pytest.raises(ValueError, match="needs a probability"):
        y.evaluate("shape_for_sf", 1)
    with pytest.raises(ValueError, match="takes no probability"):
        y.evaluate("sf", 1, probability="0.5")


@pytest.mark.parametrize(("function", "level"), [("ppf", "0.5"), ("isf", "0.5")])
def test_a_quantile_of_exactly_zero_is_confirmed_only_if_it_is_right(function, level):
    def case(loc):
        cells = {"function": function, "weights": "1 -1", "df": "2", "loc": loc, "x": level}
        return next(cases_from([cells]).asked_with(Options(10)))[1]

    (zero,) = answer([case("0")])
    assert confirm(case("0"), zero) and str(zero) == "0"
    with pytest.raises(Unconfirmed, match="disagrees"):
        confirm(case("1e-6"), zero)


@pytest.mark.parametrize("name", ["gamma", "renewal"])
@pytest.mark.parametrize("function", ["ppf", "isf", "ilogcdf", "ilogsf"])
@pytest.mark.parametrize("slip", [-1, 1])
def test_a_wrong_quantile_is_not_confirmed(name, function, slip):
    case = case_of(DISTRIBUTIONS[name], function)
    wrong = Fraction(str(answer([case])[0])) + slip
    with pytest.raises(Unconfirmed, match="disagrees"):
        confirm(case, exact_result(wrong, 6))


def test_the_types_name_the_functions_of_the_table():
    assert get_args(precisecoga.Function) == names_of(*precisecoga.QuadraticForm._offers)
    assert get_args(precisecoga.CountFunction) == names_of(*precisecoga.Renewal._offers)
    assert get_args(precisecoga.SolveFunction) == names_of(Need.CHI_SQUARE_TERM, Need.GAMMA_TERM)


def test_a_description_agrees_with_its_name():
    for name in names_of(Need.TAILS, Need.DENSITY, Need.COUNTS, Need.CHI_SQUARE_TERM):
        found = TABLE[name]
        assert (found.side < 0) == (name.endswith("cdf") or name == "ppf")
        assert (found.side > 0) == name.endswith("sf")
        assert found.is_density == name.endswith(("pdf", "pmf"))
        assert (found.is_log, found.takes_log) == (name[:3] == "log", name[:4] == "ilog")
        assert found.unknown == name.rpartition("_for_")[0]

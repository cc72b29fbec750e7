"""The table of functions: each is right or refused everywhere, and a new one is only refused."""

from fractions import Fraction
from typing import get_args

import pytest

import precisecoga
from precisecoga import CannotAnswer
from precisecoga.basics.functions import TABLE, Described, Need, Step, Takes, names_of
from precisecoga.cases import Options, cases_from
from precisecoga.result import Result, answered, exact_result
from precisecoga.running import answer, fault_of
from precisecoga.suites.confirming import Unconfirmed, confirm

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
    return next(rows.asked_with(Options(20)))[1]


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_every_function_is_confirmed_or_refused(name):
    answered = set()
    for function in TABLE:
        case = case_of(DISTRIBUTIONS[name], function)
        if not fault_of(case) and isinstance(found := answer([case])[0], Result):
            assert confirm(case, found)
            answered.add(function)
    assert answered >= {*names_of(Need.TAILS)}


@pytest.mark.parametrize("needs", Need)
@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_a_function_that_is_only_named_is_refused_everywhere(name, needs, monkeypatch):
    dummy = Described("dummy", None, Step.OWN, Takes.POINT, needs, by_default=False)
    monkeypatch.setitem(TABLE, "dummy", dummy)
    case = case_of(DISTRIBUTIONS[name], "dummy")
    if "unknown function" in fault_of(case):
        return
    with pytest.raises((CannotAnswer, ValueError), match=r"dummy|this function needs"):
        answered(answer([case])[0])
    with pytest.raises(Unconfirmed, match="no second method"):
        confirm(case, exact_result(1, 6))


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
    assert get_args(precisecoga.Function) == names_of(*precisecoga.GammaSum._offers)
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

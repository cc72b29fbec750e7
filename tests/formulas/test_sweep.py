"""The sweep of every formula against Arb."""

import pytest

from checks import formula_sweep
from precisecoga import formulas
from precisecoga.basics.names import CERTIFIED_METHODS, METHODS, RENEWAL_METHODS


@pytest.mark.parametrize("first", range(0, 160, 40))
def test_a_slice_of_the_formula_sweep(first):
    verdicts = [formula_sweep.check(1, index, most_digits=25) for index in range(first, first + 40)]
    assert [verdict for verdict in verdicts if verdict.problem] == []
    assert sum(verdict.is_compared for verdict in verdicts) > 30


def test_the_formula_sweep_covers_every_public_function_and_method():
    modules = {name: getattr(formulas, name) for name in formulas.__all__}
    wanted = {f"{name}.{f}" for name, module in modules.items() for f in module.__all__}
    wanted |= {f"method {name}" for name in METHODS if name not in CERTIFIED_METHODS}
    wanted |= {f"renewal {name}" for name in RENEWAL_METHODS if name not in CERTIFIED_METHODS}
    wanted.remove("renewal inversion")  # the renewal sweep's second method
    assert wanted - {"barnabani.Fit"} <= formula_sweep.CHECKS.keys()

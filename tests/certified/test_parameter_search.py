"""The search for a parameter, on tails whose roots are known."""

import pytest
from flint import arb, fmpq

from precisecoga import LimitExceeded
from precisecoga.certified.arbs import precision
from precisecoga.certified.parameter_search import Moments, ParameterSearch
from precisecoga.certified.quantile import bracket

MOMENTS = Moments(fmpq(1), fmpq(1), 2)


def falling(size, bits):
    with precision(bits + 64):
        return arb(-size).exp() / 2


@pytest.mark.parametrize("share", [fmpq(1, 3), fmpq(1, 10**200), 1 - fmpq(1, 10**40)])
def test_the_ball_is_narrow_and_holds_the_root(share):
    ball = bracket(ParameterSearch(falling, share / 2, True, MOMENTS), 100).ball
    with precision(600):
        assert ball.contains(-arb(share).log()) and ball.rel_accuracy_bits() >= 98


def test_a_level_on_the_wrong_side_of_the_tail_at_zero_has_a_negative_gap():
    assert ParameterSearch(falling, fmpq(3, 4), True, MOMENTS).gap < 0


def test_a_root_past_the_limit_is_refused():
    def slow(size, bits):
        with precision(bits + 64):
            return 1 / (2 + arb(size) / 10**120)

    with pytest.raises(LimitExceeded, match="1e100"):
        bracket(ParameterSearch(slow, fmpq(1, 4), True, MOMENTS), 60)

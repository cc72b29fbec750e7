"""Proved digits for numbers that are built from ours."""

from precisecoga.balls.ball import Ball
from precisecoga.balls.certifying import certify
from precisecoga.balls.derivatives import derivative
from precisecoga.balls.gamma_sums import GammaSumBalls
from precisecoga.balls.searches import infinite_sum, root
from precisecoga.balls.views import ContinuousBalls, CountBalls, TailBalls

__all__ = [
    "Ball",
    "ContinuousBalls",
    "CountBalls",
    "GammaSumBalls",
    "TailBalls",
    "certify",
    "derivative",
    "infinite_sum",
    "root",
]

"""The families, as files, flags and callables state them."""

from collections.abc import Iterable

from precisecoga.cases.columns import declare
from precisecoga.cases.families.base import Arguments, ContinuousFamily, Family
from precisecoga.cases.families.counts import GammaRenewalFamily, RenewalFamily
from precisecoga.cases.families.forms import FormFamily
from precisecoga.cases.families.sums import ChiSquareFamily, GammaFamily

__all__ = ["FAMILIES", "Arguments", "ContinuousFamily", "Family", "family_of", "register"]

FAMILIES: dict[str, Family] = {}


def register(family: Family) -> None:
    """A file belongs to the first family that its columns fit, so a new one changes no old file."""
    FAMILIES[family.name] = family
    for parameter in family.declared:
        declare(parameter)


for _family in (
    GammaFamily(),
    RenewalFamily(),
    ChiSquareFamily(),
    FormFamily(),
    GammaRenewalFamily(),
):
    register(_family)


def family_of(columns: Iterable[str]) -> Family | None:
    names = set(columns)
    return next((family for family in FAMILIES.values() if family.is_named_by(names)), None)

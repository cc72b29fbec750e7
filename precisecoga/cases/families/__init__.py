"""The families, as files, flags and callables state them."""

from collections.abc import Iterable

from precisecoga.cases.families.base import Arguments, Family
from precisecoga.cases.families.counts import RenewalFamily
from precisecoga.cases.families.forms import FormFamily
from precisecoga.cases.families.sums import ChiSquareFamily, GammaFamily

__all__ = ["FAMILIES", "Arguments", "Family", "family_of"]

# The first that some columns name is theirs. So a new family goes last, and changes no old file.
FAMILIES = {
    family.name: family
    for family in (GammaFamily(), RenewalFamily(), ChiSquareFamily(), FormFamily())
}


def family_of(columns: Iterable[str]) -> Family | None:
    names = set(columns)
    return next((family for family in FAMILIES.values() if family.is_named_by(names)), None)

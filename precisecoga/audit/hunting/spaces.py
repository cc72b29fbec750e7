"""Which space of candidates a family has."""

from collections.abc import Collection, Sequence

from precisecoga.audit.domain import Domain
from precisecoga.audit.hunting.counts import Counts
from precisecoga.audit.hunting.forms import Forms
from precisecoga.audit.hunting.space import Space
from precisecoga.audit.hunting.sums import Sums
from precisecoga.cases import Family

_SPACES: dict[str, type[Space]] = {
    "gamma": Sums,
    "chi-square": Sums,
    "renewal": Counts,
    "quadratic-form": Forms,
}


def space_of(
    family: Family, names: Collection[str], functions: Sequence[str], domain: Domain
) -> Space:
    """`names` are the parameters that may be used."""
    if family.name not in _SPACES:
        raise ValueError(
            f"a hunt cannot draw {family.description} yet; audit the function on a file of cases "
            "or on the suites instead"
        )
    return _SPACES[family.name](family, names, functions, domain)

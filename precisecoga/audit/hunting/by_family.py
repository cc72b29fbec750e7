"""Which space of candidates a family has."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from precisecoga.audit.domain import Domain, Range
from precisecoga.audit.hunting.counts import GammaCounts, MixtureCounts
from precisecoga.audit.hunting.forms import Forms
from precisecoga.audit.hunting.space import Space
from precisecoga.audit.hunting.sums import Sums
from precisecoga.audit.targets.arguments import Signature
from precisecoga.cases import Family, unknown_of

_SPACES: dict[str, type[Space]] = {
    "gamma": Sums,
    "chi-square": Sums,
    "renewal": MixtureCounts,
    "gamma-renewal": GammaCounts,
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


def can_draw(family: Family) -> bool:
    return family.name in _SPACES


def space_for(
    signature: Signature,
    family: Family,
    functions: Sequence[str],
    domain: Domain,
    without: Collection[str] = (),
) -> Space:
    """The cases that a function takes, within what its parameters leave no choice about."""
    is_solved = signature.implied in map(unknown_of, functions)
    fixed: dict[str, float] = {"terms": signature.terms} if signature.terms else {}
    if signature.implied and not is_solved:
        fixed[signature.implied] = 1.0
    for name, value in fixed.items():
        if name in domain.bounded and domain.range(name) != (value, value):
            raise ValueError(
                f"{name} cannot be bounded: the function's parameters fix it at {value:g}"
            )
    signs = "positive" if signature.implied == "weights" else domain.signs
    others: dict[str, Range] = {**(domain.others or {}), **fixed}
    if (fewest := signature.fewest_terms) > 1:
        low, high = domain.range("terms")
        others["terms"] = (max(low, fewest), max(high, fewest))
    within = replace(domain, signs=signs, others=others)
    unused = (*without, signature.implied if is_solved else "")
    return space_of(family, [n for n in signature.names if n not in unused], functions, within)

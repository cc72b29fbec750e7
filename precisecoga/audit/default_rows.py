"""The rows of an audit that names no suite: chosen by the function's own parameters, and fixed.

Hard cases come from the suites. Seeded draws of everyday sizes then make each parameter matter,
alone and beside the others, so that code which ignores or mistakes one cannot pass. The last
rows go to the ends of every range.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import cycle, islice, product
from typing import TypeVar

from precisecoga.audit.admitting import NEARLY_SUBNORMAL, is_within
from precisecoga.audit.domain import DEFAULTS, Domain
from precisecoga.audit.ends import at_the_ends
from precisecoga.audit.hunting.by_family import can_draw, space_for
from precisecoga.audit.hunting.counts import Counts
from precisecoga.audit.hunting.drawing import Draws
from precisecoga.audit.hunting.space import Space
from precisecoga.audit.targets.arguments import Signature
from precisecoga.basics.functions import Need, described
from precisecoga.cases import (
    MATRICES,
    Case,
    Family,
    Options,
    cases_from,
    family_of,
    unknown_of,
)
from precisecoga.suites import load_suite, suite_names

_Item = TypeVar("_Item")
_Cells = dict[str, str]

_FROM_SUITES, _DRAWN = 100, 240
# Matrices and solutions cost several times as much a row.
_DRAWN_IF_SLOW = 120
# Of a long suite, only so many evenly spaced rows are looked at.
_MOST_LOOKED_AT = 80
_LARGEST_ORDER = 5
_TRIES_A_ROW = 8
_LONG_COUNTS = (230, 400)
# Normal deviates. The positive ones lie on the side where the function is small.
_DEVIATES = (0.5, -0.7, 1.7, 3, -1.5, 1, 5, 2.3, 9)
# Of these, one row has only one.
_ALTERNATIVES = (("scales", "rates"), ("matrix", "numerator"))


def default_rows(
    signature: Signature, asked: Sequence[str], domain: Domain, *, reach_the_ends: bool = True
) -> list[_Cells]:
    """`asked` are the functions, or none for the usual ones of its family."""
    families = signature.families
    functions = {family.name: _functions(family, signature, asked) for family in families}
    wanted = {function for listed in functions.values() for function in listed}
    rows = _evenly(list(_from_suites(signature, wanted, domain)), _FROM_SUITES)
    spaces = [
        space
        for family in filter(can_draw, families)
        for space in _spaces(signature, family, functions[family.name], domain)
    ]
    for space in spaces:
        is_slow = space.size_name in MATRICES or any(map(unknown_of, space.functions))
        rows += _drawn(space, (_DRAWN_IF_SLOW if is_slow else _DRAWN) // min(len(spaces), 2))
        rows += _long_counts(space) if isinstance(space, Counts) else []
    for space in spaces if reach_the_ends else ():
        rows += map(space.cells, at_the_ends(space, domain))
    return rows


def case_of(cells: _Cells) -> Case:
    return next(cases_from([cells]).asked_with(Options(inputs="float64")))[1]


def _functions(family: Family, signature: Signature, asked: Sequence[str]) -> list[str]:
    if not asked:
        return signature.usual_functions(family)
    offered = [name for name in asked if name in family.functions]
    return [n for n in offered if described(n).needs is not Need.PAPER or family.name == "gamma"]


def _from_suites(signature: Signature, functions: set[str], domain: Domain) -> Iterator[_Cells]:
    """Those that the function takes, within a hunt's default domain."""
    most_terms = signature.terms or (
        math.inf if "terms" in domain.bounded else DEFAULTS["terms"][1]
    )
    for name in suite_names():
        if name.startswith("quick"):  # those repeat rows of the others
            continue
        rows = [row for row in load_suite(name) if row["function"] in functions]
        family = family_of(rows[0]) if rows else None
        for row in _evenly(rows, _MOST_LOOKED_AT) if family else ():
            assert family
            cells = {column: row[column] for column in ("regime", *family.columns) if column in row}
            is_tiny = 0 < abs(float(row["nearest_double"])) < NEARLY_SUBNORMAL
            is_small = all(cells.get(m, "").count(";") < _LARGEST_ORDER for m in MATRICES)
            is_small &= _fewest_terms(cells) <= most_terms  # restating a long sum is slow
            if is_small and not is_tiny and _suits(signature, case_of(cells), domain):
                yield cells


def _fewest_terms(cells: _Cells) -> int:
    """No restatement has fewer."""
    lists = (cells.get(name, "").split() for name in ("weights", "scales", "rates"))
    return max(sum(entry != "0" for entry in entries) for entries in lists)


def _suits(signature: Signature, case: Case, domain: Domain) -> bool:
    if (stated := signature.state(case)) is None:
        return False
    if "design" in signature.names and "design" not in dict(stated.case.question.setting.lists):
        return False  # a hunt always gives it one
    usual = [name for name in DEFAULTS if name in (*signature.names, "terms")]
    return is_within(stated.case, Domain(full_rank=True), set(usual) - set(domain.bounded))


def _spaces(
    signature: Signature, family: Family, functions: list[str], domain: Domain
) -> Iterator[Space]:
    """One for each way in which the function can be given a distribution, or solve for one."""
    both = next((pair for pair in _ALTERNATIVES if {*pair} <= {*signature.names}), ("",))
    # A bound on what the function does not take still leaves rows out, but steers no draw.
    steering = [name for name in domain.bounded if name in (*signature.names, "terms")]
    ranges = {name: domain.range(name) for name in steering if name in (*family.columns, "terms")}
    for unused in both[::-1]:
        is_ratio = "numerator" in signature.names and unused != "numerator"
        takes = [name for name in functions if not (is_ratio and described(name).is_density)]
        for unknown in dict.fromkeys(map(unknown_of, takes)):
            group = [name for name in takes if unknown_of(name) == unknown]
            bounds = Domain(
                whole_df=domain.whole_df,
                signs=domain.signs,
                min_probability=domain.min_probability,
                others={name: ends for name, ends in ranges.items() if name != unused},
                semidefinite=domain.semidefinite,
                full_rank=True,
                distinct=domain.distinct,
            )
            yield space_for(signature, family, group, bounds, [unused])


def _drawn(space: Space, count: int) -> list[_Cells]:
    rng, size = Draws(0), space.size_name
    others = [name for name in space.names if name != size]
    patterns = [[size], *([name] for name in others), *([size, name] for name in others)]
    patterns += [space.names] * (1 + len(others))
    # Every function meets every pattern, and each pair gets other deviates as it comes round.
    plan = cycle((function, varied) for varied in patterns for function in space.functions)
    rows = []
    for function, varied in islice(plan, count):
        z = rng.in_turn(f"deviate of {function}", _DEVIATES) * _small_side(function, rng)
        for attempt in range(2 * _TRIES_A_ROW):
            # The user's bounds may lie where no everyday case does.
            is_ordinary = attempt < _TRIES_A_ROW
            candidate = space.ordinary(rng, function, z, varied) if is_ordinary else space.draw(rng)
            if space.admits(candidate) and (is_ordinary or not candidate.place):
                rows.append(space.cells(candidate))
                break
    return rows


def _long_counts(space: Counts) -> list[_Cells]:
    """Past n = 170, where n! overflows."""
    rng, rows = Draws(1), []
    for count, function in product(_LONG_COUNTS, space.functions):
        candidate = space.ordinary(rng, function, _small_side(function, rng), space.names)
        if space.admits(candidate := space.with_about(count, candidate)):
            rows.append(space.cells(candidate))
    return rows


def _small_side(function: str, rng: Draws) -> int:
    return described(function).side or rng.choice([1, -1])


def _evenly(items: list[_Item], most: int) -> list[_Item]:
    if len(items) <= most:
        return items
    return [items[k * len(items) // most] for k in range(most)]

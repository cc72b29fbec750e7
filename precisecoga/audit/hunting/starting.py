"""Starting a hunt, or exporting its cases to fill in."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path

from precisecoga.audit.context import regime_of
from precisecoga.audit.domain import Domain
from precisecoga.audit.hunting.by_family import space_for, space_of
from precisecoga.audit.hunting.drawing import Draws
from precisecoga.audit.hunting.results import Hunt, case_file
from precisecoga.audit.hunting.search import Hunter
from precisecoga.audit.hunting.truths import drawn
from precisecoga.audit.hunting.trying import Allowance, Trier
from precisecoga.audit.measures import Tolerance
from precisecoga.audit.reports import wording
from precisecoga.audit.targets.advice import opened
from precisecoga.audit.targets.arguments import check_renamed
from precisecoga.audit.targets.calling import How, Target, name_of_target
from precisecoga.audit.targets.recognizing import idle_parameters, misfit
from precisecoga.basics.exact import to_count
from precisecoga.basics.names import check_name
from precisecoga.cases import FAMILIES, Family, PathLike, family_of, unknown_of
from precisecoga.running import Progress
from precisecoga.system.arithmetic import with_standard_arithmetic
from precisecoga.system.files import check_writable, replace_file

_MOST_CALLS = 10**9


@with_standard_arithmetic
def hunt(
    target: Target,
    *,
    rtol: float | None = None,
    atol: float | None = None,
    max_ulps: float | None = None,
    input_ulps: float | None = None,
    budget: int | None = None,
    seconds: float | None = None,
    seed: int = 0,
    functions: Sequence[str] = (),
    family: str | None = None,
    domain: Domain | None = None,
    timeout: float = 10,
    rename: Mapping[str, str] | None = None,
    output: PathLike | None = None,
    progress: Progress | None = None,
    field: str | None = None,
) -> Hunt:
    """Search for inputs at which a function or a program fails, and simplify them.

    It is called as in `audit_callable`. Ctrl-C ends the hunt, and returns what was found.

    Parameters
    ----------
    budget : int, optional
        The number of calls. It is 2,000, or unlimited if `seconds` is given.
    seconds : float, optional
        Stop after this long.
    seed : int, default 0
        The same seed gives the same draws, within one release.
    family : str, optional
        The family to draw from, as `--family` names it.
    domain : Domain, optional
        Bounds on the inputs.
    output : str or path, optional
        Write the failures here, as a case file.
    target, rtol, atol, max_ulps, input_ulps, functions, timeout, rename, progress, field
        As in `audit_callable`.

    Returns
    -------
    Hunt
        What was tried, and each kind of failure.
    """
    tolerance, allowance = Tolerance(rtol, atol, max_ulps, input_ulps), _allowance(budget, seconds)
    functions = [functions] if isinstance(functions, str) else list(functions)
    if output is not None:
        check_writable(Path(output))
    with opened(How(target, timeout, rename or {}, field or "", "hunt"), functions) as caller:
        check_renamed(rename or {}, caller.signature.renamed)
        chosen = _family(caller.signature.names, family)
        signature = caller.signature
        functions = caller.functions or [
            f for f in chosen.functions if signature.needs and unknown_of(f)
        ]
        space = space_for(signature, chosen, functions, domain or Domain())
        columns = ["function", *space.columns, *chosen.points]
        found = Hunt(name_of_target(target), tolerance.as_dict(), seed, columns)
        found.notes += caller.notes
        Hunter(Trier(caller, tolerance, found, allowance, progress), space).run()
        caller.refuse_if_it_only_raised()
        if found.passes < found.regimes.total() / 2 and not found.stopped:
            found.doubts += misfit(caller)
        found.doubts += idle_parameters(caller)
        found.notes += caller.printing_notes() if found.failures else []
    if not (found.regimes or found.stopped):
        raise ValueError(
            f"{found.source} skipped all {found.calls:,} cases; bound the domain to its own, as "
            f"with --terms, --signs or --whole-df. {wording.skips(found.skipped_because, 'Calls')}"
        )
    if output is not None:
        replace_file(Path(output), case_file(found))
    return found


def _allowance(budget: int | None, seconds: float | None) -> Allowance:
    if seconds is not None and not seconds > 0:
        raise ValueError(f"seconds must be positive, not {seconds}")
    if budget is None:
        budget = _MOST_CALLS if seconds and seconds < math.inf else 2_000
    return Allowance(to_count(budget, "budget", 1, _MOST_CALLS), seconds or math.inf)


def _family(names: list[str], asked: str | None) -> Family:
    if asked is not None:
        check_name("family", asked, FAMILIES)
        names = [name for name in names if name in FAMILIES[asked].columns]
    if (chosen := family_of(names)) is None or asked not in (None, chosen.name):
        wanted = FAMILIES[asked].description if asked else "any family"
        raise ValueError(f"the callable's parameters do not state {wanted}")
    return chosen


def draw_cases(
    count: int,
    *,
    seed: int = 0,
    functions: Sequence[str] = (),
    family: str = "chi-square",
    domain: Domain | None = None,
) -> Iterator[dict[str, str]]:
    """Seeded cases from a hunt's domain, for code that we cannot call.

    Parameters
    ----------
    count : int
        The number of cases.
    seed, functions, family, domain
        As in `hunt`.

    Returns
    -------
    iterator of dict
        Rows of text, with an empty `value` to fill in.
    """
    check_name("family", family, FAMILIES)
    domain, functions = domain or Domain(), [functions] if isinstance(functions, str) else functions
    space = space_of(FAMILIES[family], FAMILIES[family].parameters, functions, domain)
    cases = islice(drawn(space, Draws(seed), 3), to_count(count, "count", 1, 10**9))
    return ({"regime": regime_of(k.case, k.truth), **k.cells, "value": ""} for k in cases)

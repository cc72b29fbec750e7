"""Starting a hunt, or exporting its cases for a library in another language."""

from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

from precisecoga.audit.context import regime_of
from precisecoga.audit.hunting.domain import Domain
from precisecoga.audit.hunting.drawing import Draws
from precisecoga.audit.hunting.results import Hunt, case_file
from precisecoga.audit.hunting.search import Search
from precisecoga.audit.hunting.spaces import space_of
from precisecoga.audit.hunting.truths import drawn
from precisecoga.audit.measures import Tolerance
from precisecoga.audit.targets.calling import Caller, name_of_target
from precisecoga.audit.targets.serving import Target
from precisecoga.basics.exact import to_count
from precisecoga.basics.files import check_writable, replace_file
from precisecoga.basics.names import check_name
from precisecoga.cases import FAMILIES, PathLike, family_of
from precisecoga.running import Progress


def hunt(
    target: Target,
    *,
    rtol: float | None = None,
    atol: float | None = None,
    max_ulps: float | None = None,
    budget: int = 2000,
    seed: int = 0,
    functions: Sequence[str] = (),
    family: str | None = None,
    domain: Domain | None = None,
    timeout: float = 10,
    output: PathLike | None = None,
    progress: Progress | None = None,
) -> Hunt:
    """Search for inputs at which a function fails, in at most `budget` calls of it.

    It is called as in `audit_callable`. Ctrl-C ends the search, and returns what was found.
    """
    tolerance, budget = Tolerance(rtol, atol, max_ulps), to_count(budget, "budget", 1, 10**9)
    functions = [functions] if isinstance(functions, str) else list(functions)
    if output is not None:
        check_writable(Path(output))
    with Caller(target, timeout) as caller:
        caller.signature.check_functions(functions)
        names = caller.signature.names
        if family is not None:
            check_name("family", family, FAMILIES)
            names = [name for name in names if name in FAMILIES[family].columns]
        if (chosen := family_of(names)) is None or family not in (None, chosen.name):
            wanted = FAMILIES[family].description if family else "any family"
            raise ValueError(f"the callable's parameters do not state {wanted}")
        space = space_of(chosen, names, functions, domain or Domain())
        columns = ["function", *space.names, *chosen.points]
        found = Hunt(name_of_target(target), vars(tolerance).copy(), seed, columns)
        Search(caller, space, tolerance, found, budget, progress).run()
    if not (found.regimes or found.stopped):
        raise ValueError(
            f"{found.source} skipped all {found.calls:,} cases; bound the domain to its own"
        )
    if output is not None:
        replace_file(Path(output), case_file(found))
    return found


def draw_cases(
    count: int,
    *,
    seed: int = 0,
    functions: Sequence[str] = (),
    family: str = "chi-square",
    domain: Domain | None = None,
) -> Iterator[dict[str, str]]:
    """Seeded cases from a hunt's domain, as rows of text with an empty `value` to fill in."""
    check_name("family", family, FAMILIES)
    domain, functions = domain or Domain(), [functions] if isinstance(functions, str) else functions
    names = [name for name in FAMILIES[family].parameters if name != "scales" or not domain.rates]
    space = space_of(FAMILIES[family], names, functions, domain)
    cases = islice(drawn(space, Draws(seed), 3), to_count(count, "count", 1, 10**9))
    return ({"regime": regime_of(own.case, own.truth), **own.cells, "value": ""} for own in cases)

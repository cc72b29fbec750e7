"""The cases that a command's flags describe."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from precisecoga.basics.exact import quoted
from precisecoga.basics.functions import TABLE, described
from precisecoga.cases.columns import PARAMETERS, SCALARS, flag_of, is_conditional, unknown_of
from precisecoga.cases.families import FAMILIES, Family, family_of
from precisecoga.cases.model import Cases, Setting, cases_in_order, distribution_of, read_input
from precisecoga.cases.references import files_in
from precisecoga.cases.unknowns import for_function
from precisecoga.errors import NO_MIXTURE_OF_GAMMAS

# A row of the paper's Table 2, for a call without arguments.
EXAMPLE = {"shapes": ["2", "2", "2"], "scales": ["0.4", "0.3", "0.2"]}
EXAMPLE_POINTS = ["0.5", "1", "2", "4", "40"]

Points = Callable[[], Iterable[str]]


def cases_from_flags(
    lists: Mapping[str, list[str]],
    functions: Sequence[str],
    grid: Points | None,
    inputs: str,
) -> Cases:
    """`lists` holds the list flags that were given, by name. Bad input is refused at once."""
    _refuse_misplaced(lists, functions)
    lists, functions = _with_defaults(lists, functions, grid)
    family = _family(lists, grid)
    cells = {name: " ".join(lists[name]) for name in family.parameters if name in lists}
    files = files_in(cells.values(), Path())
    located = {
        n: str(files[text].absolute()) if text in files else text for n, text in cells.items()
    }
    asked = [for_function(family, function, located) for function in functions or ["cdf"]]
    if unused := [
        name for name in located if is_conditional(name) and not any(name in a for a in asked)
    ]:
        choices = (f for f in PARAMETERS[unused[0]].only_for if f in family.functions)
        raise ValueError(f"--{unused[0]} needs --functions with one of {', '.join(choices)}")
    distribution = distribution_of(Setting(family.name, tuple(asked[0].items()), inputs))
    for text in lists.get(family.axis, ()):
        read_input(text, family.axis, inputs)

    def rows() -> Iterator[list[str]]:
        for function in functions or family.default_functions_of(distribution):
            given = grid() if grid else lists.get(family.axis)
            asked = described(function, family.offers)
            for point in family.grid(distribution, asked, given, lists.get("n")):
                yield [function, *cells.values(), *point]

    return replace(cases_in_order(family, ("function", *cells, *family.points), rows), files=files)


def _with_defaults(
    lists: Mapping[str, list[str]], functions: Sequence[str], grid: Points | None
) -> tuple[Mapping[str, list[str]], Sequence[str]]:
    """Flags that state no distribution get the example."""
    for family in FAMILIES.values():
        lists = {**family.with_flags(lists.keys()), **lists}
    if all(name in SCALARS or name not in PARAMETERS for name in lists) and not family_of(
        [*lists, "x"]
    ):
        lists = EXAMPLE | ({} if grid else {"x": EXAMPLE_POINTS}) | dict(lists)
        functions = functions or ("pdf", "cdf", "sf")
    return lists, functions


def _refuse_misplaced(lists: Mapping[str, list[str]], functions: Sequence[str]) -> None:
    quantiles = [
        function for function in functions if function in TABLE and TABLE[function].takes_level
    ]
    if quantiles and "probability" in lists and not any(map(unknown_of, functions)):
        flag = "--n" if "t" in lists else "--x"
        raise ValueError(
            f"for {quantiles[0]}, the probability goes in {flag}, not in --probability"
        )
    for name in ("x", "t"):
        if span := next((text for text in lists.get(name, ()) if ":" in text), None):
            raise ValueError(
                f"--{name} takes a list such as 1,2,3, and not {quoted(span)}; "
                "for evenly spaced points, give --grid START:STOP:COUNT"
            )


def _family(lists: Mapping[str, list[str]], grid: Points | None) -> Family:
    # x has a default, and a grid can stand for t.
    is_count = not lists.keys().isdisjoint(("t", "n"))
    if is_count and {"weights", "shapes"} <= lists.keys():
        raise ValueError(NO_MIXTURE_OF_GAMMAS)
    family = family_of([*lists, "t"]) if is_count and "x" not in lists else None
    if family and not (grid or "t" in lists):
        raise ValueError("a renewal count needs its time: give --t")
    family = family or family_of([*lists, "x", *(["t"] if grid else [])])
    if family is None and lists.keys() & EXAMPLE.keys() == {"shapes"}:
        family = FAMILIES["gamma"]  # which will say that the scales are missing
    if family is None:
        raise ValueError(
            "give --shapes with --scales or --rates; or --weights for chi-squares; "
            "or --matrix or --numerator; or --t, with --scales and either --shapes or --weights, "
            "for a renewal count"
        )
    for name in lists:
        if name not in family.columns:
            raise ValueError(f"{flag_of(name)} does not go with {family.description}")
    if grid and family.axis in lists:
        raise ValueError("give a list of points or a grid, and not both")
    return family

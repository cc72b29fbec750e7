"""The cases that a command's flags describe."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction

from precisecoga.names import QUANTILES
from precisecoga.renewal import read_time
from precisecoga.tables import grids
from precisecoga.tables.cases import (
    INPUT_COLUMNS,
    LIST_COLUMNS,
    LISTS_OF,
    Cases,
    Family,
    Row,
    Setting,
    distribution_of,
    read_input,
)

# A row of the paper's Table 2, for a call without arguments.
EXAMPLE = {"shapes": ["2", "2", "2"], "scales": ["0.4", "0.3", "0.2"]}
EXAMPLE_POINTS = ["0.5", "1", "2", "4", "40"]

Points = Callable[[], Iterable[str]]


def cases_from_flags(
    lists: Mapping[str, list[str]], functions: Sequence[str], grid: Points | None, inputs: str
) -> Cases:
    """`lists` holds the list flags that were given, by name. Bad input is refused at once."""
    if not any(name in lists for name in LIST_COLUMNS):
        lists = EXAMPLE | ({} if grid else {"x": EXAMPLE_POINTS}) | dict(lists)
        functions = functions or ("pdf", "cdf", "sf")
    family = _family(lists, grid)
    cells = {name: " ".join(lists[name]) for name in LISTS_OF[family] if name in lists}
    distribution = distribution_of(Setting(family, tuple(cells.items()), inputs))
    axis = "t" if family == "renewal" else "x"
    for text in lists.get(axis, ()):
        read_input(text, axis, inputs)

    def points(function: str) -> Iterator[dict[str, str]]:
        given = grid() if grid else lists.get(axis)
        if family != "renewal":
            xs = given or (
                grids.probabilities() if function in QUANTILES else grids.bulk(distribution)
            )
            yield from ({"x": x} for x in xs)
            return
        for t in given or ():
            counts: Iterable[str] = [""]
            if function != "mean":
                counts = grids.counts(lists["n"]) if "n" in lists else likely_counts(t)
            yield from ({"t": t, "n": n} for n in counts)

    def likely_counts(t: str) -> list[str]:
        time = read_time(t)
        return grids.likely_counts(
            distribution, time if isinstance(time, Fraction) else Fraction(0)
        )

    def rows() -> Iterator[Row]:
        chosen = functions or (["pmf"] if family == "renewal" else ["pdf", "cdf"])
        every = ({"function": f, **cells, **point} for f in chosen for point in points(f))
        return (Row(number, f"row {number}", row) for number, row in enumerate(every, 1))

    return Cases(family, ("function", *cells, *(("t", "n") if axis == "t" else ("x",))), rows)


def _family(lists: Mapping[str, list[str]], grid: Points | None) -> Family:
    family: Family
    if "shapes" in lists:
        family = "gamma"
    elif "weights" in lists and "df" in lists:
        family = "chi-square"
    elif "weights" in lists and ("t" in lists or grid) and lists.keys() & {"scales", "rates"}:
        family = "renewal"
    else:
        raise ValueError(
            "give --shapes with --scales or --rates; or --weights with --df for chi-squares; "
            "or --weights, --scales and --t for a renewal count"
        )
    for name in lists:
        if name not in INPUT_COLUMNS[family]:
            kinds = {"gamma": "--shapes", "chi-square": "--df", "renewal": "a renewal count"}
            raise ValueError(f"--{name} does not go with {kinds[family]}")
    if grid and lists.keys() & {"x", "t"}:
        raise ValueError("give a list of points or a grid, and not both")
    return family

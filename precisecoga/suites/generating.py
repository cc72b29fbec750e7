"""Computing the reference suites, and the manifest that goes with them."""

import hashlib
import json
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import Executor
from importlib import metadata
from pathlib import Path
from typing import Any

from precisecoga.basics.functions import described
from precisecoga.cases import SCALARS, Case, Options, cases_from, statements_in
from precisecoga.running import Progress, csv_line, result_cells, stream, titles
from precisecoga.suites.catalogue import SUITES
from precisecoga.suites.confirming import confirmed_answers
from precisecoga.suites.inputs import doubles
from precisecoga.suites.shipped import FORMAT_VERSION, MANIFEST, read_manifest
from precisecoga.system.files import replace_file
from precisecoga.version import __version__

LAYOUTS = {"gamma": ("shapes", "scales"), "chi-square": ("weights", "df", "ncp", "sigma", "loc")}

_OPTIONS = Options(digits=50, inputs="float64")


def suite_table(
    name: str, executor: Executor | None = None, progress: Progress | None = None
) -> bytes:
    """A suite's CSV. It raises Unconfirmed rather than hold a row that is in doubt."""
    rows = list(SUITES[name].rows())
    cases = cases_from(rows)
    lines = [csv_line([*titles(cases.columns, _OPTIONS), "confirmed_by"])]
    confirmed = stream(cases.asked_with(_OPTIONS), confirmed_answers, executor)
    for row, case, (result, method) in confirmed:
        lines.append(csv_line([*row.cells.values(), *result_cells(case, result).values(), method]))
        if progress:
            progress(row.number, len(rows))
    return b"".join(lines)


def suite_rows(name: str, functions: Sequence[str], *, is_needed: bool) -> list[dict[str, str]]:
    """Those of these functions, or all if none is named."""
    rows, wanted = list(SUITES[name].rows()), {described(f).name for f in functions}
    chosen = [row for row in rows if row["function"] in wanted]
    if functions and is_needed and not chosen:
        present = ", ".join(dict.fromkeys(row["function"] for row in rows))
        raise ValueError(f"the suite {name} has no row of {', '.join(functions)}, but of {present}")
    return chosen if functions else rows


def suite_inputs(
    names: list[str], layout: str | None, functions: Sequence[str] = ()
) -> tuple[bytes, Counter[str]]:
    """Inputs with an empty value column, for another program to fill in.

    Without a layout there is one suite. With one, rows that it cannot state exactly are counted.
    """
    skipped: Counter[str] = Counter()
    if layout is None:
        rows = suite_rows(names[0], functions, is_needed=True)
        return b"".join(
            map(csv_line, [[*rows[0], "value"], *([*r.values(), ""] for r in rows)])
        ), skipped
    columns = ("function", *LAYOUTS[layout], "x")
    lines = [csv_line(["regime", *columns, "value"])]
    for name in names:
        rows = suite_rows(name, functions, is_needed=len(names) == 1)
        for row, case in cases_from(rows).asked_with(_OPTIONS) if rows else ():
            stated = next(statements_in(case, columns), None)
            if stated and stated.is_exact:
                lines.append(
                    csv_line([row.cells["regime"], *_written_out(stated.case, layout), ""])
                )
            else:
                skipped[name] += 1
    return b"".join(lines), skipped


def _written_out(case: Case, layout: str) -> list[str]:
    numbers = case.question.setting.numbers()
    count = max(map(len, numbers.values()))
    lists = (numbers.get(n, [0.0] * (1 if n in SCALARS else count)) for n in LAYOUTS[layout])
    return [case.question.function, *map(doubles, lists), case.x]


def write_suite(name: str, table: bytes, directory: Path) -> None:
    """Put a suite's table in the directory, and enter it in the manifest there."""
    has_manifest = (directory / MANIFEST).exists()
    files: dict[str, Any] = read_manifest(directory)["files"] if has_manifest else {}
    files[f"{name}.csv"] = {
        "sha256": hashlib.sha256(table).hexdigest(),
        "rows": table.count(b"\n") - 1,
        "command": f"precisecoga table --suite {name}",
    }
    order = [f"{suite}.csv" for suite in SUITES]
    manifest = {
        "format_version": FORMAT_VERSION,
        "command": f"precisecoga table --suite {'all' if files.keys() == set(order) else name}",
        "versions": {
            "precisecoga": __version__,
            **{package: metadata.version(package) for package in ("python-flint", "mpmath")},
        },
        "files": {file: files[file] for file in dict.fromkeys([*order, *files]) if file in files},
    }
    replace_file(directory / f"{name}.csv", table)
    replace_file(directory / MANIFEST, (json.dumps(manifest, indent=2) + "\n").encode())

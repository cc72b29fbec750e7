"""An R function in one long-lived Rscript, through serve.R."""

import os
import re
import shutil
import struct
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO, Any

from precisecoga.audit.measures import Claim
from precisecoga.audit.targets.process import DeclaredArgument, not_one_number, number_text
from precisecoga.audit.targets.program import ProgramProcess

# A file and a function in it, or a function of a package.
R_TARGET = re.compile(r"(?:(.+\.[Rr]):|(?=[A-Za-z][\w.]*:::?[\w.]+$))(.+)")

_START_SECONDS = 120
# Replies bear this mark, so that the function may print what it likes.
_MARK = b"\x1eprecisecoga "


class RProcess(ProgramProcess):
    def __init__(self, target: str, field: str) -> None:
        match = R_TARGET.fullmatch(target)
        assert match
        if match[1] and not Path(match[1]).is_file():
            raise ValueError(f"cannot load {target}: there is no file {match[1]}")
        if not (rscript := _rscript()):
            raise ValueError(
                f"cannot load {target}: Rscript is not on the PATH; install R, or set R_HOME"
            )
        # R would take a word with a leading dash for one of its own options.
        script, path = (
            Path(__file__).with_name("serve.R"),
            Path(match[1]).absolute() if match[1] else "none",
        )
        command = [rscript, str(script), str(path), match[2], f"field={field}"]
        super().__init__(command, target, _START_SECONDS)
        self._has_answered = True  # serve.R flushes
        self._function = match[2]

    def spelled(self, arguments: Mapping[str, Any]) -> str:
        names = ("`function`" if name == "function" else name for name in arguments)
        parts = map("{} = {}".format, names, map(_literal, arguments.values()))
        return f"{self._function}({', '.join(parts)})"

    def _declared(self, line: str) -> list[DeclaredArgument]:
        verdict, _, rest = line.partition(" ")
        if verdict != "takes":
            raise ValueError(f"cannot load {self._name}: {rest}")
        return [DeclaredArgument(word.rstrip("="), not word.endswith("=")) for word in rest.split()]

    def _refuse_a_banner(self, line: str) -> None:
        """Only serve.R's own lines are replies."""

    def _words(self, arguments: Mapping[str, Any]) -> Iterator[str]:
        """Name, kind and content. R reads some decimals a bit off, so doubles go as their bytes."""
        for name, value in arguments.items():
            if isinstance(value, bool):
                yield from (name, "logical", _literal(value))
                continue
            if value is None or isinstance(value, str):
                yield from (name, "text" if value else "null", value or "-")
                continue
            is_matrix = isinstance(value, list) and isinstance(value[0], list)
            rows = value if is_matrix else [value if isinstance(value, list) else [value]]
            content = "".join(struct.pack(f">{len(row)}d", *row).hex() for row in rows)
            yield from (name, str(len(rows)) if is_matrix else "vector", content)

    def _lines(self, output: IO[bytes]) -> Iterator[str]:
        for line in output:
            printed, mark, reply = line.partition(_MARK)
            if printed:
                sys.stderr.write(printed.decode(errors="replace"))
            if mark:
                yield reply.decode(errors="replace").strip()

    def _claim(self, reply: str) -> Claim:
        if reply.startswith("unreadable "):
            raise not_one_number(self._name, reply.partition(" ")[2])
        return super()._claim(reply)


def _rscript() -> str | None:
    homes = [Path(home)] if (home := os.environ.get("R_HOME")) else []
    if sys.platform == "win32":
        from precisecoga.audit.targets.windows import r_homes

        homes += r_homes()
    elif sys.platform == "darwin":  # a notebook that is started from the Dock has a short PATH
        homes.append(Path("/Library/Frameworks/R.framework/Resources"))
    places = [None, *(home / "bin" for home in homes)]
    return next(filter(None, (shutil.which("Rscript", path=place) for place in places)), None)


def _literal(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return {None: "NULL", True: "TRUE", False: "FALSE"}[value]
    if isinstance(value, str):
        return f'"{value}"'
    if not isinstance(value, list):
        return number_text(value).replace("inf", "Inf")
    if isinstance(value[0], list):
        return f"rbind({', '.join(map(_literal, value))})"
    return f"c({', '.join(map(_literal, value))})" if value[1:] else _literal(value[0])

"""An R function in one long-lived Rscript, through serve.R."""

import os
import re
import shutil
import struct
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO, Any

from precisecoga.audit.measures import SKIPPED, Claim
from precisecoga.audit.targets import members
from precisecoga.audit.targets.process import (
    FAULT_FIELDS,
    DeclaredArgument,
    not_one_number,
    number_text,
)
from precisecoga.audit.targets.program import ProgramProcess

# A file, perhaps with a function in it; or a function of a package.
R_TARGET = re.compile(
    r"(?P<file>.+\.[Rr])(?::(?P<name>.+))?|(?P<in_package>[A-Za-z][\w.]*:::?[\w.]+)"
)

_START_SECONDS = 120
# Replies bear this mark, so that the function may print what it likes.
_MARK = b"\x1eprecisecoga "


class RProcess(ProgramProcess):
    def __init__(self, target: str, field: str) -> None:
        match = R_TARGET.fullmatch(target)
        assert match
        file, function = match["file"], match["name"] or match["in_package"] or ""
        if file and not Path(file).is_file():
            raise ValueError(f"cannot load {target}: there is no file {file}")
        if not (rscript := _rscript()):
            raise ValueError(
                f"cannot load {target}: Rscript is not on the PATH; install R, or set R_HOME"
            )
        # R would take a word with a leading dash for one of its own options.
        script, path = (
            Path(__file__).with_name("serve.R"),
            Path(file).absolute() if file else "none",
        )
        options = {"name": function, "field": field, "members": ",".join(members.NAMES)}
        options["faults"] = ",".join(FAULT_FIELDS)
        command = [rscript, str(script), str(path), *map("=".join, options.items())]
        super().__init__(command, target, _START_SECONDS)
        self._has_answered = True  # serve.R flushes
        self._function = function
        self._members: members.Members | None = None

    def ask(self, arguments: Mapping[str, Any], timeout: float) -> Claim:
        if not self._members:
            return super().ask(arguments, timeout)
        if reason := self._members.lacked(arguments):
            return Claim("", SKIPPED, reason)
        call = self._members.call(arguments)
        return super().ask({"function": call.function, **call.arguments}, timeout)

    def spelled(self, arguments: Mapping[str, Any]) -> str:
        function = self._function
        if self._members:
            function, _, arguments = self._members.call(arguments)
        names = ("`function`" if name == "function" else name for name in arguments)
        parts = map("{} = {}".format, names, map(_literal, arguments.values()))
        return f"{function}({', '.join(parts)})"

    def _declared(self, line: str) -> list[DeclaredArgument]:
        verdict, _, rest = line.partition(" ")
        if verdict == "takes":
            return [*map(_parameter, rest.split())]
        if verdict != "has":
            raise ValueError(f"cannot load {self._name}: {rest}")
        listed = [part.split() for part in rest.split(";") if part.strip()]
        if not listed:
            raise members.none_found(self._name)
        self._members = members.Members(
            {name: [*map(_parameter, words)] for name, *words in listed}
        )
        self.functions = list(self._members.functions)
        return self._members.declared()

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


def _parameter(word: str) -> DeclaredArgument:
    """NAME, or NAME= with its default if that is a constant."""
    name, has_default, text = word.partition("=")
    if text in ("TRUE", "FALSE"):
        return DeclaredArgument(name, is_required=False, default=text == "TRUE")
    default = float(text) if text else None
    return DeclaredArgument(name, not has_default, default=default)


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

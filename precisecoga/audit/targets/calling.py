"""Calling the code under test in a process of its own, so that a hang or a crash is one row."""

import contextlib
from collections.abc import Mapping
from typing import Self, TypeAlias

from precisecoga.audit.measures import SKIPPED, Claim
from precisecoga.audit.targets.arguments import Signature
from precisecoga.audit.targets.loading import PythonTarget
from precisecoga.audit.targets.process import Ended, Process, Silent
from precisecoga.audit.targets.program import Program, ProgramProcess
from precisecoga.audit.targets.python import PythonProcess
from precisecoga.audit.targets.r import R_TARGET, RProcess
from precisecoga.cases import Case, Options, cases_from

Target: TypeAlias = PythonTarget | Program

_AS_LISTS = {"shape": "shapes", "scale": "scales"}
_LISTS_NOTE = (
    "The function raised when shape and scale were numbers, so it was given lists. "
    "Name them shapes and scales to say so."
)


def name_of_target(target: Target) -> str:
    if isinstance(target, str | Program):
        return str(target)
    return getattr(target, "__name__", "the callable")


class Caller:
    """`rename` maps the code's names for its parameters to ours."""

    signature: Signature

    def __init__(self, target: Target, timeout: float, rename: Mapping[str, str]) -> None:
        if not timeout > 0:
            raise ValueError(f"timeout must be positive, not {timeout}")
        self._timeout, self._rename, self._is_running = timeout, rename, False
        self.notes: list[str] = []
        self._process: Process
        if isinstance(target, Program):
            self._process = ProgramProcess(target.arguments, str(target), timeout)
        elif isinstance(target, str) and R_TARGET.fullmatch(target):
            self._process = RProcess(target)
        else:
            self._process = PythonProcess(target, name_of_target(target))

    def __enter__(self) -> Self:
        try:
            is_python, parameters = isinstance(self._process, PythonProcess), self._process.start()
            self.signature, self._is_running = Signature(parameters, self._rename, is_python), True
            if self.signature.may_want_lists and not self._rename:
                self._try_lists(Signature(parameters, _AS_LISTS, is_python))
        except BaseException:
            self._process.stop()
            raise
        return self

    def _try_lists(self, with_lists: Signature) -> None:
        """Change to that signature if the function raises on plain numbers, and not on lists."""
        with_numbers = self.signature
        for function in ("cdf", "sf", "pdf", "ppf", "isf", "logpdf", "logcdf", "logsf"):
            cells = {"function": function, "shapes": "2", "scales": "1", "x": "0.5"}
            ((_, case),) = cases_from([cells]).asked_with(Options(inputs="float64"))
            self.signature = with_numbers
            if self(case).finding not in ("exception", SKIPPED):
                return
            self.signature = with_lists
            with contextlib.suppress(ValueError):
                if not self(case).finding:
                    self.notes.append(_LISTS_NOTE)
                    return
        self.signature = with_numbers

    def __exit__(self, *_: object) -> None:
        self._process.stop()

    def __call__(self, case: Case) -> Claim:
        """For a case that the signature has stated."""
        arguments = self.signature.arguments(case)
        if not self._is_running:
            self._process.start()
        self._is_running = False
        try:
            claim = self._process.ask(arguments, self._timeout)
        except Ended:
            return Claim("", "crash", f"the process ended with status {self._process.stop(1)}")
        except Silent:
            self._process.stop()
            return Claim("", "hang", f"no answer in {self._timeout:g} s{self._process.hang_advice}")
        self._is_running = True
        return claim

"""Calling the code under test in a process of its own, so that a hang or a crash is one row."""

import contextlib
from collections.abc import Iterator, Mapping
from typing import Self, TypeAlias

from precisecoga.audit.measures import SKIPPED, Claim, measure, printing_notes
from precisecoga.audit.targets.arguments import Signature
from precisecoga.audit.targets.known import R_NAMES, scipy_name
from precisecoga.audit.targets.loading import PythonTarget
from precisecoga.audit.targets.process import Ended, Process, Silent, Unreadable
from precisecoga.audit.targets.program import Program, ProgramProcess
from precisecoga.audit.targets.python import PythonProcess
from precisecoga.audit.targets.r import R_TARGET, RProcess
from precisecoga.basics.exact import significant_digits
from precisecoga.basics.functions import described
from precisecoga.cases import Case, Options, cases_from
from precisecoga.result import Result
from precisecoga.running import answer, fault_of

Target: TypeAlias = PythonTarget | Program

_AS_LISTS = {"shape": "shapes", "scale": "scales"}
_LISTS_NOTE = (
    "The function raised when shape and scale were numbers, so it was given lists. "
    "Name them shapes and scales to say so."
)
_LONGEST_CALL = 4_000
# Easy cases, of which nearly any function takes one.
_EASY = (
    {"weights": "1", "df": "3"},
    {"weights": "1 0.5 0.25", "df": "2"},
    {"shapes": "2", "scales": "1"},
    {"shapes": "1", "scales": "2"},
    {"matrix": "2 1;1 3"},
    {"numerator": "0 1;1 9"},
    {"numerator": "0 1 0;1 2 0;0 0 -3", "design": "1;1;1"},
    {"weights": "0.5 0.5", "scales": "1 2", "t": "3"},
)


def name_of_target(target: Target) -> str:
    if isinstance(target, str | Program):
        return str(target)
    if name := scipy_name(target):
        return f"scipy.stats:{name}"
    return getattr(target, "__name__", "the callable")


class Caller:
    """`rename` maps the code's names for its parameters to ours."""

    signature: Signature

    def __init__(self, target: Target, timeout: float, rename: Mapping[str, str]) -> None:
        if not timeout > 0:
            raise ValueError(f"timeout must be positive, not {timeout}")
        self._timeout, self._rename, self._is_running = timeout, rename, False
        self._name = name_of_target(target)
        self.notes: list[str] = []
        self.functions: list[str] = []
        self._has_given_a_number, self._most_digits = False, 0
        # The first exception, for as long as every call that was not skipped has raised.
        self._exception: tuple[Case, Claim] | None = None
        self._has_returned = False
        self._is_printed = isinstance(target, Program)
        self._process: Process
        if isinstance(target, Program):
            self._process = ProgramProcess(target.arguments, str(target), timeout)
        elif isinstance(target, str) and R_TARGET.fullmatch(target):
            self._process, self._rename = RProcess(target), {**R_NAMES.get(target, {}), **rename}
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

    def ask_for(self, functions: list[str]) -> None:
        """Settle which functions it is called for, and whether it is given its switches."""
        signature = self.signature
        self.functions = signature.functions(functions)
        switches = signature.switches
        if len(self.functions) == 1 and switches and not any(p.is_required for p in switches):
            # A function that is right with its defaults may mean something else by those names.
            signature.switches = {}
            if not any(map(self._is_right, self._easy_cases(self.functions[0]))):
                signature.switches = switches

    def refuse_if_it_only_raised(self) -> None:
        """Then we are calling it wrongly, or it is not set up, and a verdict would be unfair."""
        if self._has_returned or self._exception is None:
            return
        case, claim = self._exception
        for easy in self._easy_cases(case.question.function):
            if (found := self(easy)).finding == "exception":
                case, claim = easy, found
        if not self._has_returned:
            raise ValueError(
                f"{self._name} raised on every row, easy ones included, so there is no verdict: "
                f"{self.spelled(case) or 'a call'} gave {claim.detail}. If that is not how it is "
                "called, use --rename, or wrap it"
            )

    def printing_notes(self) -> list[str]:
        return printing_notes(self._most_digits) if self._is_printed else []

    def spelled(self, case: Case) -> str:
        """The call for a case that the signature has stated; empty if it is too long to show."""
        text = self._process.spelled(self.signature.arguments(case))
        return text if len(text) <= _LONGEST_CALL else ""

    def __exit__(self, *_: object) -> None:
        self._process.stop()

    def __call__(self, case: Case) -> Claim:
        """For a case that the signature has stated.

        A result that is no number is a finding, unless the code never gives one.
        """
        try:
            claim = self._ask(case)
        except Unreadable as error:
            for easy in (
                () if self._has_given_a_number else self._easy_cases(case.question.function)
            ):
                self._ask(easy)
            if not self._has_given_a_number:
                raise
            claim = Claim("", "unreadable", f"it returned {error.what}")
        if claim.finding == "exception":
            self._exception = self._exception or (case, claim)
        elif claim.finding != SKIPPED:
            self._has_returned = True
        return claim

    def _ask(self, case: Case) -> Claim:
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
        except Unreadable:
            self._is_running = True
            raise
        self._is_running = True
        if not claim.finding:
            self._has_given_a_number = True
            self._most_digits = max(self._most_digits, significant_digits(claim.text))
        return claim

    def _easy_cases(self, function: str) -> Iterator[Case]:
        x = "-1.25" if described(function).takes_log else "0.25"
        for cells in _EASY:
            count = x if described(function).takes_level else "2"
            point = {"n": count} if "t" in cells else {"probability": "0.01", "x": x}
            rows = cases_from([{"function": function, **cells, **point}])
            ((_, case),) = rows.asked_with(Options(17, inputs="float64"))
            if not fault_of(case) and (stated := self.signature.state(case)):
                yield stated.case

    def _is_right(self, case: Case) -> bool:
        """Near enough to tell one tail from the other, and a value from its logarithm."""
        (truth,), function = answer([case]), case.question.function
        if not isinstance(truth, Result) or (claim := self(case)).finding:
            return False
        error = measure(claim, truth, function).relative
        return error is not None and error < 0.3

"""Calling the code under test in a process of its own, so that a hang or a crash is one row."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple, Self, TypeAlias

from precisecoga.audit.measures import SKIPPED, Claim, printing_notes
from precisecoga.audit.targets import trials
from precisecoga.audit.targets.arguments import Signature
from precisecoga.audit.targets.known import R_NAMES, scipy_method, scipy_name
from precisecoga.audit.targets.loading import PythonTarget
from precisecoga.audit.targets.process import Ended, Process, Silent, Unreadable
from precisecoga.audit.targets.program import Program, ProgramProcess
from precisecoga.audit.targets.python import PythonProcess
from precisecoga.audit.targets.r import R_TARGET, RProcess
from precisecoga.basics.exact import significant_digits
from precisecoga.cases import Case

Target: TypeAlias = PythonTarget | Program

_LONGEST_CALL = 4_000
# Each hang costs a whole timeout.
MOST_HANGS, _MOST_HANGS_IN_A_ROW = 40, 5


def name_of_target(target: Target) -> str:
    if isinstance(target, str | Program):
        return str(target)
    if name := scipy_name(target):
        return ".".join(filter(None, [f"scipy.stats:{name}", scipy_method(target)]))
    return getattr(target, "__name__", "the callable")


class How(NamedTuple):
    """What the user says of the code and of calling it."""

    target: Target
    timeout: float
    # Our names for its parameters, by its own.
    rename: Mapping[str, str]
    # The element of its result that holds the value.
    field: str = ""
    # Ours, for advice.
    command: str = "audit"


class Caller:
    signature: Signature

    def __init__(self, how: How) -> None:
        target, timeout, rename, field, _ = how
        if not timeout > 0:
            raise ValueError(f"timeout must be positive, not {timeout}")
        self.timeout, self._rename, self._is_running = timeout, rename, False
        self._name = name_of_target(target)
        self.notes: list[str] = []
        self.functions: list[str] = []
        self._has_given_a_number, self._most_digits = False, 0
        # The first exception, for as long as every call that was not skipped has raised.
        self._exception: tuple[Case, Claim] | None = None
        self._has_returned = False
        self.hangs = self._hangs_in_a_row = 0
        self._is_printed = isinstance(target, Program)
        self.may_take_lists = not (self._is_printed or scipy_name(target))
        # Whether it has never given one number, and so has ended the audit.
        self.is_unreadable = False
        if field and self._is_printed:
            raise ValueError("a program prints its value alone, so it takes no field")
        self._process: Process
        if isinstance(target, Program):
            self._process = ProgramProcess(target.arguments, str(target), timeout)
        elif isinstance(target, str) and R_TARGET.fullmatch(target):
            self._process, self._rename = (
                RProcess(target, field),
                {**R_NAMES.get(target, {}), **rename},
            )
        else:
            self._process = PythonProcess(target, self._name, field)

    def __enter__(self) -> Self:
        try:
            self._parameters = self._process.start()
            self.signature, self._is_running = self.signature_with({}), True
        except BaseException:
            self._process.stop()
            raise
        self.notes += self._process.notes
        return self

    def signature_with(self, more_renames: Mapping[str, str]) -> Signature:
        may_be_positional = isinstance(self._process, PythonProcess) and not self._process.functions
        return Signature(self._parameters, {**self._rename, **more_renames}, may_be_positional)

    def own_functions(self) -> list[str]:
        """Those that a module, a class or a file has by name, and that suit its parameters."""
        families = self.signature.families
        return [n for n in self._process.functions if any(n in f.functions for f in families)]

    def forget_what_it_raised(self) -> None:
        self._has_returned, self._exception = False, None

    def refuse_if_it_only_raised(self) -> None:
        """Then we are calling it wrongly, or it is not set up, and a verdict would be unfair."""
        if self._has_returned or self._exception is None:
            return
        case, claim = self._exception
        for easy in self.easy_cases(case.question.function):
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

    def __call__(self, case: Case, timeout: float | None = None) -> Claim:
        """For a case that the signature has stated.

        A result that is no number is a finding, unless the code never gives one.
        """
        try:
            claim = self._ask(case, timeout)
        except Unreadable as error:
            self.is_unreadable = not self._has_given_a_number
            for easy in self.easy_cases(case.question.function) if self.is_unreadable else ():
                self._ask(easy)
            if not self._has_given_a_number:
                raise
            self.is_unreadable = False
            claim = Claim("", "unreadable", f"it returned {error.what}")
        self.hangs += claim.finding == "hang"
        self._hangs_in_a_row = (self._hangs_in_a_row + 1) * (claim.finding == "hang")
        if claim.finding == "exception":
            self._exception = self._exception or (case, claim)
        elif claim.finding != SKIPPED:
            self._has_returned = True
        return claim

    def _ask(self, case: Case, timeout: float | None = None) -> Claim:
        arguments, timeout = self.signature.arguments(case), timeout or self.timeout
        if not self._is_running:
            self._process.start()
        self._is_running = False
        try:
            claim = self._process.ask(arguments, timeout)
        except Ended:
            return Claim("", "crash", f"the process ended with status {self._process.stop(1)}")
        except Silent:
            self._process.stop()
            return Claim("", "hang", f"no answer in {timeout:g} s{self._process.hang_advice}")
        except Unreadable:
            self._is_running = True
            raise
        self._is_running = True
        if not claim.finding:
            self._has_given_a_number = True
            self._most_digits = max(self._most_digits, significant_digits(claim.text))
        return claim

    def easy_cases(self, function: str, x: float = trials.POINTS[0]) -> Iterator[Case]:
        stated = map(self.signature.state, trials.easy_cases(function, x))
        return (found.case for found in stated if found)

    def trial(self, case: Case) -> Claim:
        """A call that counts for nothing in the verdict."""
        has_given_a_number, most_digits = self._has_given_a_number, self._most_digits
        try:
            return self._ask(case)
        except Unreadable as error:
            return Claim("", "unreadable", str(error))
        finally:
            self._has_given_a_number, self._most_digits = has_given_a_number, most_digits

    @property
    def hangs_too_often(self) -> bool:
        return self.hangs >= MOST_HANGS or self._hangs_in_a_row >= _MOST_HANGS_IN_A_ROW

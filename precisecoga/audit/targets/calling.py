"""Calling the code under test in a process of its own, so that a hang or a crash is one row."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple, Self, TypeAlias

from precisecoga.audit.measures import SKIPPED, Claim, printing_notes
from precisecoga.audit.targets import trials
from precisecoga.audit.targets.arguments import NAME_THE_FUNCTION, Signature, Unclear
from precisecoga.audit.targets.known import R_NAMES, scipy_name
from precisecoga.audit.targets.loading import PythonTarget
from precisecoga.audit.targets.process import Ended, Process, Silent, Unreadable
from precisecoga.audit.targets.program import Program, ProgramProcess
from precisecoga.audit.targets.python import PythonProcess
from precisecoga.audit.targets.r import R_TARGET, RProcess
from precisecoga.audit.targets.switches import base_of
from precisecoga.basics.exact import significant_digits
from precisecoga.cases import FAMILIES, Case
from precisecoga.running import fault_of
from precisecoga.system.shell import command_line

Target: TypeAlias = PythonTarget | Program

_LONGEST_CALL = 4_000
# Each hang costs a whole timeout.
MOST_HANGS, _MOST_HANGS_IN_A_ROW = 40, 5


def name_of_target(target: Target) -> str:
    if isinstance(target, str | Program):
        return str(target)
    if name := scipy_name(target):
        return f"scipy.stats:{name}"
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


def _further_flags(how: How) -> list[str]:
    """The field and the function that the code needs, if trials cannot do without them."""
    try:
        with Caller(how) as caller:
            caller.ask_for([])
            for case in islice(caller.easy_cases([*caller.functions, "cdf"][0]), 1):
                caller(case)
    except Unreadable as error:
        for field in () if how.field else error.fields:
            if not _further_flags(how._replace(field=field)):
                return ["--field", field]
        return ["--field", "NAME"]
    except ValueError as error:
        return ["--functions", "NAME"] * (NAME_THE_FUNCTION in str(error))
    return []


class Caller:
    signature: Signature

    def __init__(self, how: How) -> None:
        self._how, (target, timeout, rename, field, _) = how, how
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
        self.hangs = self._hangs_in_a_row = 0
        self._is_printed = isinstance(target, Program)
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
            self.signature, self._is_running = self._signature({}), True
        except Unclear as unclear:
            self._process.stop()
            raise unclear.with_advice(self._mending(unclear.renames)) from None
        except BaseException:
            self._process.stop()
            raise
        return self

    def _signature(self, more: Mapping[str, str]) -> Signature:
        is_python = isinstance(self._process, PythonProcess)
        return Signature(self._parameters, {**self._rename, **more}, is_python)

    def _mending(self, renames: Mapping[str, str]) -> str:
        """A command with these renames, and whatever else a trial shows that it will then need."""
        target, timeout, rename, field, command = self._how
        rename, more = {**rename, **renames}, list[str]()
        if "NAME" not in renames.values() and not self._is_printed and command:
            more = _further_flags(How(target, timeout, rename, field, command=""))
        flags = [word for pair in rename.items() for word in ("--rename", "=".join(pair))]
        named = ["--program" if self._is_printed else "--callable", self._name]
        flags += ["--field", field] if field else []
        return command_line(["precisecoga", command, *named, *flags, *more])

    def ask_for(self, functions: list[str]) -> None:
        """Settle what it computes, whether it takes lists, and whether it is given its switches."""
        self.functions = self.signature.functions(functions)
        is_unknown = not self.functions and "function" not in self.signature.names
        if self.signature.as_lists and not (self._is_printed or scipy_name(self._how.target)):
            self._try_lists(self.functions or (["cdf"] if is_unknown else trials.USUAL))
        signature = self.signature
        if is_unknown:
            self.functions = self._recognized()
            names = " and ".join(self.functions)
            self.notes.append(
                f"Easy cases show that it computes {names}; --functions overrides that."
            )
        switches = signature.switches
        if len(self.functions) == 1 and switches and not any(p.is_required for p in switches):
            # A function that is right with its defaults may mean something else by those names.
            signature.switches = {}
            easy = self.easy_cases(self.functions[0])
            if not any(trials.is_near(case, self(case)) for case in easy):
                signature.switches = switches

    def _try_lists(self, functions: Sequence[str]) -> None:
        """It takes lists if a sum gets one number back, or if only a list of one works."""
        with_numbers, with_lists = self.signature, self._signature(self.signature.as_lists)
        names = " and ".join(with_numbers.as_lists)

        def gives_numbers(signature: Signature, function: str, *lengths: int) -> bool:
            self.signature = signature
            cases = (trials.sum_of(length, function) for length in lengths)
            stated = [None if fault_of(case) else signature.state(case) for case in cases]
            return all(found and not self.trial(found.case).finding for found in stated)

        for function in functions:
            if gives_numbers(with_lists, function, 2, 3):
                self.notes.append(
                    f"It gave one number for a sum, so it was given lists for {names}."
                )
                return
            if gives_numbers(with_numbers, function, 1):
                break
            if gives_numbers(with_lists, function, 3, 4):
                with_lists.fewest_terms = 3
                self.notes.append(
                    f"It gave no number for one or two terms, so it was given lists of "
                    f"at least three for {names}."
                )
                return
            if with_numbers.may_want_lists and gives_numbers(with_lists, function, 1):
                self.notes.append(f"It raised when {names} were numbers, so it was given lists.")
                return
        self.signature = with_numbers

    def _recognized(self) -> list[str]:
        """The one function, with its logarithm where a switch gives that, which easy cases fit."""
        signature, fitting = self.signature, []
        families = [f for f in FAMILIES.values() if f.is_named_by({*signature.names})]
        for function in dict.fromkeys(n for f in families for n in signature.usual_functions(f)):
            # One distribution is enough, since the code may be wrong for the others.
            pairs = zip(*(self.easy_cases(function, x) for x in trials.POINTS), strict=False)
            if any(all(trials.is_near(c, self(c)) for c in pair) for pair in islice(pairs, 3)):
                fitting.append(function)
            if self._hangs_in_a_row > 1:
                break
        if len({base_of(function, signature.switches.values()) for function in fitting}) != 1:
            self.refuse_if_it_only_raised()
            found = f"Easy cases fit {' and '.join(fitting) or 'none of our functions'}"
            raise ValueError(f"{NAME_THE_FUNCTION}. {found}")
        self._has_returned, self._exception = False, None
        return fitting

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

    def __call__(self, case: Case) -> Claim:
        """For a case that the signature has stated.

        A result that is no number is a finding, unless the code never gives one.
        """
        try:
            claim = self._ask(case)
        except Unreadable as error:
            for easy in () if self._has_given_a_number else self.easy_cases(case.question.function):
                self._ask(easy)
            if not self._has_given_a_number:
                raise
            claim = Claim("", "unreadable", f"it returned {error.what}")
        self.hangs += claim.finding == "hang"
        self._hangs_in_a_row = (self._hangs_in_a_row + 1) * (claim.finding == "hang")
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

    def easy_cases(self, function: str, x: float = trials.POINTS[0]) -> Iterator[Case]:
        stated = map(self.signature.state, trials.easy_cases(function, x))
        return (found.case for found in stated if found)

    def trial(self, case: Case) -> Claim:
        """A call that counts for nothing in the verdict."""
        has_given_a_number = self._has_given_a_number
        try:
            return self._ask(case)
        except Unreadable as error:
            return Claim("", "unreadable", str(error))
        finally:
            self._has_given_a_number = has_given_a_number

    @property
    def hangs_too_often(self) -> bool:
        return self.hangs >= MOST_HANGS or self._hangs_in_a_row >= _MOST_HANGS_IN_A_ROW

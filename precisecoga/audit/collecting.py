"""Gathering claims: from the columns of a file, or by calling functions on rows."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain

from precisecoga.audit.admitting import is_within
from precisecoga.audit.against import Against
from precisecoga.audit.baseline import Baseline
from precisecoga.audit.default_rows import case_of, default_rows
from precisecoga.audit.domain import Domain
from precisecoga.audit.entries import Entries, Entry
from precisecoga.audit.measures import SKIPPED, Claim, read_claim
from precisecoga.audit.targets.calling import Caller
from precisecoga.cases import (
    Case,
    Cases,
    Options,
    Restated,
    Row,
    canonical,
    distribution_of,
    is_blank,
    restatements,
)
from precisecoga.errors import CannotAnswer
from precisecoga.running import Progress, fault_of

_NO_FLAG = ("0", "0.0", "false", "f", "no", "ok")
_UNBOUNDED = Domain()


def checked(cases: Cases, inputs: str, against: Against) -> Iterator[tuple[Row, Case]]:
    for row, case in cases.asked_with(Options(inputs=inputs)):
        try:
            case = against.applied(case, row.cells)
        except ValueError as error:
            raise cases.layout.refusal(row, str(error)) from None
        if fault := fault_of(case):
            raise cases.layout.refusal(row, fault)
        yield row, case


def is_inside(case: Case, domain: Domain) -> bool:
    """By the bounds that the user has set. A case past our own limits stays, to be reported."""
    with suppress(CannotAnswer):
        return domain == _UNBOUNDED or is_within(case, domain, domain.bounded)
    return True


def from_columns(
    cases: Cases,
    titles: list[str],
    inputs: str,
    source_flags: tuple[str, ...],
    domain: Domain,
    against: Against,
) -> tuple[Entries, bool]:
    """Also whether the file's own inputs column says otherwise. A wide file is one library."""
    entries, is_read_otherwise = Entries(len(titles)), False
    named = {canonical(title)[0].replace(".", "_"): title for title in cases.columns}
    shared = named.get("flag") if len(titles) == 1 else None
    value_titles = cases.wide.values() or titles
    flag_titles = {title: named.get(f"{title.lower()}_flag", shared) for title in value_titles}
    audited = {*value_titles, *flag_titles.values()}
    for row, case in checked(cases, inputs, against):
        if not is_inside(case, domain):
            entries.left_out = [count + 1 for count in entries.left_out]
            continue
        claims = []
        for index, title in enumerate(
            [cases.wide[row.cells["function"]]] if cases.wide else titles
        ):
            try:
                claim = read_claim(row.cells[title])
            except ValueError as error:
                raise cases.layout.refusal(row, str(error).replace("value", title, 1)) from None
            flag = row.cells[flag_title] if (flag_title := flag_titles[title]) else ""
            is_flagged = not (is_blank(flag) or flag.lower() in _NO_FLAG)
            claims.append((index, claim._replace(flag=flag) if is_flagged else claim, case))
        cells = {title: text for title, text in row.cells.items() if title not in audited}
        entries.add(Entry(row.number, cells, case, source_flags, claims))
        entries.overlooks_a_formula |= against.is_overlooked(row.cells)
        is_read_otherwise |= row.cells.get("inputs") not in (None, "", inputs)
    return entries, is_read_otherwise


class Calls:
    """The entries of several functions on the same rows, and why each skipped any."""

    def __init__(
        self,
        callers: list[Caller],
        baselines: list[Baseline | None],
        functions: Sequence[str],
        domain: Domain,
        against: Against,
    ) -> None:
        self._domain, self._against = domain, against
        self._callers, self._baselines, self._functions = callers, baselines, functions
        self.entries = Entries(len(callers))
        self.skips: list[Counter[str]] = [Counter() for _ in callers]

    def add_files(
        self, files: list[tuple[Cases, tuple[str, ...]]], progress: Progress | None
    ) -> None:
        """Each with the flags that open it. Every row is checked before any call."""
        total = sum(1 for opened, _ in files for _ in checked(opened, "float64", Against()))
        options = Options(inputs="float64")
        rows = ((row, flags) for opened, flags in files for row in opened.asked_with(options))
        for done, ((row, case), flags) in enumerate(rows, 1):
            self.entries.overlooks_a_formula |= self._against.is_overlooked(row.cells)
            self._add(row, self._against.applied(case, row.cells), flags)
            if progress:
                progress(done, total)

    def add_default_rows(self, progress: Progress | None, *, reach_the_ends: bool) -> None:
        """Every function gets the rows that were chosen for any."""
        self.entries.are_our_choice = True
        chosen = {
            case_of(cells): cells
            for caller in self._callers
            for cells in default_rows(
                caller.signature, caller.functions, self._domain, reach_the_ends=reach_the_ends
            )
        }
        chosen = {case: cells for case, cells in chosen.items() if self._against.is_quick(case)}
        for number, (case, cells) in enumerate(chosen.items(), 1):
            self._add(Row(number, f"row {number}", cells), self._against.applied(case, {}), ())
            if progress:
                progress(number, len(chosen))

    def _add(self, row: Row, case: Case, source_flags: tuple[str, ...]) -> None:
        function, asked_for = case.question.described, self._functions
        if not (function.name in asked_for if asked_for else not function.is_on_request):
            for skips in self.skips:
                skips["their function was not asked for"] += 1
            return
        by_truth: dict[Case, list[tuple[int, Claim, Case]]] = {}
        for index in range(len(self._callers)):
            if found := self._claim(index, case):
                claim, (passed, is_exact) = found
                by_truth.setdefault(case if is_exact else passed, []).append((index, claim, passed))
        for asked, claims in by_truth.items():
            flags = source_flags if asked is case else ()
            self.entries.add(Entry(row.number, dict(row.cells), asked, flags, claims))

    def _claim(self, index: int, case: Case) -> tuple[Claim, Restated] | None:
        caller, baseline = self._callers[index], self._baselines[index]
        if caller.functions and case.question.function not in caller.functions:
            self.skips[index]["it does not compute their function"] += 1
            return None
        if self._against.method and fault_of(case):
            self.skips[index]["the formula does not take them"] += 1
            return None
        # A baseline may know these hangs, and then the rows after them still count.
        if caller.hangs_too_often and not baseline:
            self.skips[index][f"we stopped after {caller.hangs} hangs"] += 1
            return None
        try:
            distribution_of(case.question.setting)
            stated = caller.signature.state(case)
            if stated and not is_inside(stated.case, self._domain):
                self.entries.left_out[index] += 1
                return None
            claim = caller(stated.case) if stated else Claim("", SKIPPED)
        except CannotAnswer:  # we have no truth, so the row will show as unanswered
            return Claim("", "missing"), Restated(case, True)
        if stated and claim.finding != SKIPPED:
            return claim, stated
        reason = claim.detail if stated else caller.signature.obstacle(case)
        if baseline:
            for earlier in chain(restatements(case), [stated] if stated else []):
                if baseline.has(earlier.case):
                    return Claim("", "dropped", reason), earlier
        self.skips[index][reason] += 1
        return None

"""Rows with what each audited library gave for them. They wait on disk until they are judged."""

from typing import NamedTuple

from precisecoga.audit.measures import Claim
from precisecoga.basics.exact import significant_digits
from precisecoga.cases import Case
from precisecoga.system.spool import Spool


class Entry(NamedTuple):
    number: int
    # Its inputs and labels, as they were given.
    cells: dict[str, str]
    # The case whose truth serves all the claims.
    case: Case
    # Flags with which `precisecoga table --row` finds this very case, if there are any.
    source_flags: tuple[str, ...]
    # The library's index, its claim, and the case in the columns that it got.
    claims: list[tuple[int, Claim, Case]]


class Entries(Spool[Entry]):
    def __init__(self, libraries: int) -> None:
        super().__init__(together=256)
        # For each library, the most digits that a value of its shows.
        self.digits = [0] * libraries
        # And the rows that lay outside the domain.
        self.left_out = [0] * libraries
        self.are_our_choice = False
        # Whether a row names a formula or a partial sum that was not taken for the truth.
        self.overlooks_a_formula = False

    def add(self, item: Entry) -> None:
        for index, claim, _ in item.claims:
            self.digits[index] = max(self.digits[index], significant_digits(claim.text))
        super().add(item)

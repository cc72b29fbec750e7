"""Telling the user of a command that a form takes only the symmetric part of its matrix."""

from precisecoga.basics.advice import PRODUCT_ADVICE, is_plainly_asymmetric
from precisecoga.cases.model import Cases

_OF_A_FORM = ("matrix", "numerator", "denominator")


def symmetry_notes(cases: Cases) -> list[str]:
    """One note, for the first matrix that is plainly not symmetric, or none."""
    previous = {name: "" for name in _OF_A_FORM if name in cases.layout.names}
    for row in cases.rows() if previous else ():
        for name in previous:
            if (cell := row.cells[name]) != previous[name] and _is_asymmetric(cases, name, cell):
                note = f"{name} is not symmetric ({row.place}), and only its symmetric part counts"
                return [f"{note}; {PRODUCT_ADVICE}." if name == "matrix" else f"{note}."]
            previous[name] = cell
    return []


def _is_asymmetric(cases: Cases, name: str, cell: str) -> bool:
    if cell in cases.files:
        sheet = cases.files[cell].sheet(name)
        return is_plainly_asymmetric(
            [r.texts for r in sheet.rows] if sheet.array is None else sheet.array
        )
    return is_plainly_asymmetric([row.split(" ") for row in cell.split(";")])

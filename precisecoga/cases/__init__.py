"""Questions in: files, flags, lists and grids, and one record for each family."""

from precisecoga.cases.families import (
    FAMILIES,
    LIST_COLUMNS,
    MODIFIERS,
    SCALARS,
    Family,
    Parameters,
    Place,
    family_of,
)
from precisecoga.cases.files.cells import is_blank, split_list
from precisecoga.cases.files.decoding import PathLike, TextFile, name_of
from precisecoga.cases.files.lists import read_list
from precisecoga.cases.files.reading import Reading, read_cases
from precisecoga.cases.files.titles import RESULT_COLUMNS, canonical, read_renames
from precisecoga.cases.flags import cases_from_flags
from precisecoga.cases.grids import bulk, grid
from precisecoga.cases.model import (
    Case,
    Cases,
    Layout,
    Question,
    Record,
    Row,
    Setting,
    cases_from,
    distribution_of,
)
from precisecoga.cases.options import ALL_METHODS, INPUT_MODES, Options
from precisecoga.cases.restating import Restated, restatements, stated_in
from precisecoga.cases.switches import SWITCHES

__all__ = [
    "ALL_METHODS",
    "FAMILIES",
    "INPUT_MODES",
    "LIST_COLUMNS",
    "MODIFIERS",
    "RESULT_COLUMNS",
    "SCALARS",
    "SWITCHES",
    "Case",
    "Cases",
    "Family",
    "Layout",
    "Options",
    "Parameters",
    "PathLike",
    "Place",
    "Question",
    "Reading",
    "Record",
    "Restated",
    "Row",
    "Setting",
    "TextFile",
    "bulk",
    "canonical",
    "cases_from",
    "cases_from_flags",
    "distribution_of",
    "family_of",
    "grid",
    "is_blank",
    "name_of",
    "read_cases",
    "read_list",
    "read_renames",
    "restatements",
    "split_list",
    "stated_in",
]

"""Questions in: files, flags, lists and grids, and one record for each family."""

from precisecoga.cases.cells import split_list
from precisecoga.cases.decoding import PathLike, TextFile
from precisecoga.cases.families import LIST_COLUMNS, Place
from precisecoga.cases.flags import cases_from_flags
from precisecoga.cases.grids import bulk, grid
from precisecoga.cases.header import RESULT_COLUMNS, canonical
from precisecoga.cases.lists import read_list
from precisecoga.cases.model import (
    Case,
    Cases,
    Question,
    Row,
    Setting,
    case_of,
    cases_from,
    distribution_of,
)
from precisecoga.cases.options import ALL_METHODS, INPUT_MODES, Options
from precisecoga.cases.reading import read_cases

__all__ = [
    "ALL_METHODS",
    "INPUT_MODES",
    "LIST_COLUMNS",
    "RESULT_COLUMNS",
    "Case",
    "Cases",
    "Options",
    "PathLike",
    "Place",
    "Question",
    "Row",
    "Setting",
    "TextFile",
    "bulk",
    "canonical",
    "case_of",
    "cases_from",
    "cases_from_flags",
    "distribution_of",
    "grid",
    "read_cases",
    "read_list",
    "split_list",
]

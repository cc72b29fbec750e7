"""Questions in: files, flags, lists and grids, and one class for each family."""

from precisecoga.cases.case_files.reading import Reading, read_cases
from precisecoga.cases.columns import (
    LIST_COLUMNS,
    MATRICES,
    MODIFIERS,
    PARAMETERS,
    SCALARS,
    VECTORS,
    Parameter,
    Shape,
    flag_of,
    is_conditional,
    shape_of,
    unknown_of,
)
from precisecoga.cases.data_frames import given_columns, load_pandas
from precisecoga.cases.families import (
    FAMILIES,
    Arguments,
    ContinuousFamily,
    Family,
    family_of,
    register,
)
from precisecoga.cases.flags import cases_from_flags
from precisecoga.cases.matrix_files.arguments import read_flags
from precisecoga.cases.model import (
    Block,
    Case,
    Cases,
    Layout,
    Question,
    Row,
    Setting,
    cases_from,
    distribution_of,
    in_blocks,
)
from precisecoga.cases.options import INPUT_MODES, Options
from precisecoga.cases.references import Parcel, received, reference_in
from precisecoga.cases.restating import (
    Restated,
    as_unit_terms,
    restatements,
    shortest,
    statements_in,
)
from precisecoga.cases.sources.cells import is_blank, split_list
from precisecoga.cases.sources.decoding import PathLike, TextFile, name_of
from precisecoga.cases.sources.frames import (
    CaseSource,
    index_titles,
    is_frame,
    is_path,
    name_of_source,
)
from precisecoga.cases.sources.json_text import parse_json
from precisecoga.cases.sources.parts import without_part
from precisecoga.cases.sources.splitting import records_in
from precisecoga.cases.sources.titles import RESULT_COLUMNS, canonical, read_renames
from precisecoga.cases.spacing import bulk, grid
from precisecoga.cases.switches import SWITCHES
from precisecoga.cases.symmetry import symmetry_notes
from precisecoga.cases.values import ArrayMatrix, Matrix, Parameters, rows_of, shaped, written

__all__ = [
    "FAMILIES",
    "INPUT_MODES",
    "LIST_COLUMNS",
    "MATRICES",
    "MODIFIERS",
    "PARAMETERS",
    "RESULT_COLUMNS",
    "SCALARS",
    "SWITCHES",
    "VECTORS",
    "Arguments",
    "ArrayMatrix",
    "Block",
    "Case",
    "CaseSource",
    "Cases",
    "ContinuousFamily",
    "Family",
    "Layout",
    "Matrix",
    "Options",
    "Parameter",
    "Parameters",
    "Parcel",
    "PathLike",
    "Question",
    "Reading",
    "Restated",
    "Row",
    "Setting",
    "Shape",
    "TextFile",
    "as_unit_terms",
    "bulk",
    "canonical",
    "cases_from",
    "cases_from_flags",
    "distribution_of",
    "family_of",
    "flag_of",
    "given_columns",
    "grid",
    "in_blocks",
    "index_titles",
    "is_blank",
    "is_conditional",
    "is_frame",
    "is_path",
    "load_pandas",
    "name_of",
    "name_of_source",
    "parse_json",
    "read_cases",
    "read_flags",
    "read_renames",
    "received",
    "records_in",
    "reference_in",
    "register",
    "restatements",
    "rows_of",
    "shape_of",
    "shaped",
    "shortest",
    "split_list",
    "statements_in",
    "symmetry_notes",
    "unknown_of",
    "without_part",
    "written",
]

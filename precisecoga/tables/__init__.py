"""Gold-standard tables: the shipped suites, and writing and verifying your own."""

from precisecoga.suites import load_suite, suite_names, suite_path
from precisecoga.tables.frames import to_frame
from precisecoga.tables.verifying import Verification, verify
from precisecoga.tables.writing import TableSummary, write_table

__all__ = [
    "TableSummary",
    "Verification",
    "load_suite",
    "suite_names",
    "suite_path",
    "to_frame",
    "verify",
    "write_table",
]

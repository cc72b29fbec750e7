"""The reference suites: their cases, confirming, generating and loading."""

from precisecoga.suites.catalogue import SUITES
from precisecoga.suites.confirming import Unconfirmed
from precisecoga.suites.generating import (
    LAYOUTS,
    suite_inputs,
    suite_rows,
    suite_table,
    write_suite,
)
from precisecoga.suites.shipped import (
    MANIFEST,
    load_suite,
    read_manifest,
    suite_directory,
    suite_names,
    suite_path,
)

__all__ = [
    "LAYOUTS",
    "MANIFEST",
    "SUITES",
    "Unconfirmed",
    "load_suite",
    "read_manifest",
    "suite_directory",
    "suite_inputs",
    "suite_names",
    "suite_path",
    "suite_rows",
    "suite_table",
    "write_suite",
]

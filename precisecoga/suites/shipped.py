"""The reference tables that come with the package, and their manifest."""

import csv
import json
from pathlib import Path
from typing import Any

from precisecoga.basics.names import check_name
from precisecoga.system.files import has_checksum

FORMAT_VERSION = 1
MANIFEST = "manifest.json"


def suite_directory() -> Path:
    """The folder of the shipped tables: inside a wheel's package, and beside it in a checkout."""
    package = Path(__file__).parent.parent
    inside = package / "reference_tables"
    return inside if inside.is_dir() else package.parent / "reference_tables"


def suite_names() -> list[str]:
    """The names of the shipped suites, in the order of the manifest."""
    return [name.removesuffix(".csv") for name in read_manifest(suite_directory())["files"]]


def suite_path(name: str) -> Path:
    """The CSV file of the shipped suite with this name, in the installed package.

    An unknown name or a damaged file raises ValueError.
    """
    check_name("suite", name, suite_names())
    return suite_directory() / f"{name}.csv"


def load_suite(name: str) -> list[dict[str, str]]:
    """The rows of a shipped suite, each a dict of text, after checking its SHA-256 sum.

    Every input is a double written out exactly, so `float` and `Fraction` both recover it.
    An unknown name or a damaged file raises ValueError.

    Examples
    --------
    >>> row = load_suite("quick")[0]
    >>> row["function"], row["status"], row["inputs"]
    ('pdf', 'certified', 'float64')
    """
    path = suite_path(name)
    if not has_checksum(
        path.read_bytes(), read_manifest(path.parent)["files"][path.name]["sha256"]
    ):
        raise ValueError(f"{path} does not match its checksum; reinstall precisecoga")
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def read_manifest(directory: Path) -> dict[str, Any]:
    path = directory / MANIFEST
    try:
        manifest: dict[str, Any] = json.loads(path.read_bytes())
        version = manifest["format_version"]
        is_whole = version != FORMAT_VERSION or all(
            isinstance(entry["sha256"], str) and Path(name).name == name
            for name, entry in manifest["files"].items()
        )
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        is_whole = False
    if not is_whole:
        raise ValueError(f"{path} is not a precisecoga manifest, or is damaged")
    if version != FORMAT_VERSION:
        raise ValueError(f"{path} has format version {version}; upgrade precisecoga to read it")
    return manifest

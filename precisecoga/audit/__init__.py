"""Accuracy audits: how good a fast implementation is, and where it breaks."""

from precisecoga.audit.auditing import (
    assert_accurate,
    audit_callable,
    audit_file,
    compare_callables,
    compare_columns,
)
from precisecoga.audit.domain import Domain
from precisecoga.audit.hunting.results import Failure, Hunt
from precisecoga.audit.hunting.starting import draw_cases, hunt
from precisecoga.audit.reports.comparison import Comparison
from precisecoga.audit.reports.records import AuditedRow
from precisecoga.audit.reports.report import Report
from precisecoga.audit.targets.program import Program

__all__ = [
    "AuditedRow",
    "Comparison",
    "Domain",
    "Failure",
    "Hunt",
    "Program",
    "Report",
    "assert_accurate",
    "audit_callable",
    "audit_file",
    "compare_callables",
    "compare_columns",
    "draw_cases",
    "hunt",
]

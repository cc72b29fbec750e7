"""Pickles from versions 1.0 and 1.1 name this module."""

from precisecoga.audit.reports.records import AuditedRow
from precisecoga.audit.reports.report import Report

__all__ = ["AuditedRow", "Report"]

"""Accuracy audits: how good a fast implementation is, and where it breaks."""

from precisecoga.audit.auditing import assert_accurate, audit_callable, audit_file
from precisecoga.audit.report import AuditedRow, Report

__all__ = ["AuditedRow", "Report", "assert_accurate", "audit_callable", "audit_file"]

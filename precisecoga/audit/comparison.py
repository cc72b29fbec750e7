"""Pickles from version 1.1 name this module."""

from precisecoga.audit.reports.comparison import Comparison

__all__ = ["Comparison"]

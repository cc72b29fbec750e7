"""Pickles from versions 1.1 to 1.3 name this module."""

from precisecoga.audit.domain import Domain

__all__ = ["Domain"]

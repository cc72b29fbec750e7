"""Dataclasses that gain fields between releases."""

from dataclasses import MISSING, fields
from typing import Any


class DefaultsOnUnpickle:
    """A field that an older pickle lacks gets its default."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        for field in fields(self):  # type: ignore[arg-type]
            if field.name in state:
                vars(self)[field.name] = state[field.name]
            elif field.default_factory is not MISSING:
                vars(self)[field.name] = field.default_factory()
            else:
                vars(self)[field.name] = field.default

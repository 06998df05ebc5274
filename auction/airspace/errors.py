"""Refusals that a person reads, kept translatable without importing Django."""

from functools import partial
from typing import Any


def N_(message: str) -> str:
    """Mark a sentence for the translation catalogue; whoever shows it translates it."""
    return message


class AirspaceError(ValueError):
    """A stable code, and a sentence with `%(name)s` blanks that says what to do."""

    def __init__(self, code: str, template: str, **blanks: object) -> None:
        super().__init__(template % blanks)
        self.code = code
        self.template = template
        self.blanks = blanks

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(type(self), self.code, self.template, **self.blanks), ()

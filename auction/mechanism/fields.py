"""Typed reads from decoded JSON, which refuse anything else in a sentence."""

from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import Any

from .errors import BookError

MAX_WHOLE = 2**62


def shown(value: object) -> str:
    text = str(value) if isinstance(value, Decimal) else repr(value)
    return text if len(text) <= 40 else f"{text[:37]}..."


def record(value: object, what: str, required: Collection[str], optional: Collection[str]) -> dict[str, Any]:
    """An object's fields, less the nulls. A misspelt "caps" must not clear as if there were none."""
    if not isinstance(value, Mapping):
        raise BookError(f"{what} must be a JSON object, not {shown(value)}.")
    for key in value:
        if key not in required and key not in optional:
            known = ", ".join([*required, *optional])
            raise BookError(f"{what} has an unknown field {shown(key)}; its fields are {known}.")
    for key in required:
        if value.get(key) is None:
            raise BookError(f'{what} has no "{key}".')
    return {key: item for key, item in value.items() if item is not None}


def whole(value: object, what: str, least: int = 0, most: int = MAX_WHOLE) -> int:
    if isinstance(value, bool) or not isinstance(value, int | float | Decimal) or value != value:
        raise BookError(f"{what} must be a whole number, not {shown(value)}.")
    if not least <= value <= most:
        limit = f"at least {least:,}" if value < least else f"at most {most:,}"
        raise BookError(f"{what} must be {limit}, not {shown(value)}.")
    if value != int(value):
        raise BookError(f"{what} must be a whole number, not {shown(value)}.")
    return int(value)


def name(value: object, what: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int) or value == "":
        raise BookError(f"{what} must be text that is not empty, not {shown(value)}.")
    return str(value)


def items(value: object, what: str) -> Collection[Any]:
    if not isinstance(value, list | tuple | set | frozenset):
        raise BookError(f"{what} must be a list, not {shown(value)}.")
    return value


def cell_ids(value: object, what: str) -> tuple[int, ...]:
    cells = items(value, what)
    if all(type(cell) is int and -MAX_WHOLE <= cell <= MAX_WHOLE for cell in cells):
        return tuple(cells)
    return tuple(whole(cell, f"{what}: a cell", least=-MAX_WHOLE) for cell in cells)

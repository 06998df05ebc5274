"""Reading a book from a file: a bid book in JSON, or one of the text formats of cats.py."""

import json
import pathlib
from dataclasses import dataclass, field
from decimal import Decimal, DecimalException
from typing import Any

from .. import fields
from ..book import Book, Path
from ..errors import BookError
from .cats import read_cats

MAX_FILE_BYTES = 200 * 2**20


@dataclass(frozen=True)
class BookFile:
    """The book's values are the file's own times `10 ** decimals`, which makes them whole."""

    book: Book
    quotes: dict[str, Path] = field(default_factory=dict)
    decimals: int = 0

    def in_own_units(self, amount: int) -> int | float:
        return amount / 10**self.decimals if self.decimals else amount


def read_book_file(path: pathlib.Path) -> BookFile:
    text = _text(path)
    if not text.strip():
        raise BookError("The file is empty.")
    if text.lstrip()[0] not in "{[":
        book, decimals = read_cats(text)
        return BookFile(book, decimals=decimals)
    data = _json(text)
    return BookFile(Book.from_dict(data), _quotes(data.get("quotes") or ()))


def _text(path: pathlib.Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise BookError(f"Cannot read {path}: {error.strerror}.") from error
    if len(content) > MAX_FILE_BYTES:
        raise BookError(f"The file is larger than {MAX_FILE_BYTES // 2**20} MB.")
    try:
        return content.decode(json.detect_encoding(content))
    except UnicodeDecodeError as error:
        raise BookError(
            f"The file is not Unicode text (see byte {error.start:,}); save it as UTF-8."
        ) from error


def _json(text: str) -> Any:
    try:
        return json.loads(text, parse_float=Decimal, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise BookError(f"The file is not valid JSON ({error.msg}: {where}).") from error
    except BookError:
        raise
    except RecursionError as error:
        raise BookError("The file is nested too deeply to be a bid book.") from error
    except (ValueError, DecimalException) as error:
        raise BookError("The file holds a number that is too large to read.") from error


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise BookError(f"The field {fields.shown(key)} appears twice in one object.")
        found[key] = value
    return found


def _quotes(entries: object) -> dict[str, Path]:
    quotes: dict[str, Path] = {}
    for number, entry in enumerate(fields.items(entries, '"quotes"'), 1):
        path = Path.from_dict(entry, f"Quote {number}")
        quote_id = fields.name(entry.get("id"), f'Quote {number}: "id"')
        if quotes.setdefault(quote_id, path) is not path:
            raise BookError(f"Two quotes have the id {fields.shown(quote_id)}.")
    return quotes

"""Reading and writing the record's file."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

FORMAT = "airspace-auction-record"
VERSIONS = (1, 2)
MAX_BYTES = 2**30
_SNIFFED_BYTES = 4096


class RecordError(ValueError):
    """The file is no record at all, so nothing in it can be checked."""


class Link(NamedTuple):
    body: str  # kept as text, so that laying the file out differently changes no hash
    hash: str


class Record(NamedTuple):
    links: list[Link]
    last_hash: str


def write(links: Iterable[Link], last_hash: str, version: int) -> Iterator[bytes]:
    """One event a line, so that two copies can be compared with diff."""
    yield f'{{"format": "{FORMAT}", "version": {version}, "last_hash": "{last_hash}", "events": ['.encode()
    for index, link in enumerate(links):
        yield (b",\n" if index else b"\n") + json.dumps({"hash": link.hash, "body": link.body}).encode()
    yield b"\n]}\n"


def read(path: Path) -> Record:
    document = _document(path)
    if document.get("format") != FORMAT:
        raise RecordError(f'{path} is not an auction record: its "format" is not "{FORMAT}".')
    version = document.get("version")
    if type(version) is not int or version not in VERSIONS:
        raise RecordError(
            f"{path} has format version {version!r:.20}, and this program reads up to {VERSIONS[-1]}."
        )
    events, last_hash = document.get("events"), document.get("last_hash")
    if not (events and isinstance(events, list) and isinstance(last_hash, str)):
        raise RecordError(f'{path} needs a list of "events" and a "last_hash".')
    for place, event in enumerate(events, 1):
        if not (isinstance(event, dict) and all(_is_text(event.get(key)) for key in Link._fields)):
            raise RecordError(f'Entry {place} of "events" in {path} needs a "body" and a "hash", as text.')
    return Record([Link(event["body"], event["hash"]) for event in events], last_hash)


def _is_text(value: object) -> bool:
    """JSON can spell half a surrogate pair, which has no UTF-8 to hash."""
    return isinstance(value, str) and (value.isascii() or value.encode(errors="replace").decode() == value)


def _document(path: Path) -> dict[str, Any]:
    too_large = RecordError(f"{path} is over the limit of {MAX_BYTES // 2**20:,} MiB for a record.")
    try:
        if path.stat().st_size > MAX_BYTES:
            raise too_large
        with path.open("rb") as stream:
            start = stream.read(_SNIFFED_BYTES)
            if not start.decode(json.detect_encoding(start), "ignore").lstrip().startswith("{"):
                raise RecordError(f"{path} is not an auction record: it does not hold a JSON object.")
            data = start + stream.read(MAX_BYTES)
        if len(data) > MAX_BYTES:  # a pipe has no size to ask for
            raise too_large
        return json.loads(data)
    except RecordError:
        raise
    except OSError as error:
        raise RecordError(f"Cannot read {path}: {error.strerror}.") from error
    except json.JSONDecodeError as error:
        raise RecordError(f"{path} is cut short or is not JSON (line {error.lineno}).") from error
    except (ValueError, RecursionError, MemoryError) as error:
        raise RecordError(f"{path} is not Unicode text, or is too deep or large to read as JSON.") from error

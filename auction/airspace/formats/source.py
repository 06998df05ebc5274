"""The one place where uploaded bytes become JSON, XML or archive members, within the limits."""

import io
import json
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats import limits, values


@contextmanager
def as_laid_out() -> Iterator[None]:
    """The readers index into a file as its standard describes it; any other shape ends up here."""
    try:
        yield
    except AirspaceError:
        raise
    except KeyError as error:
        raise AirspaceError(
            "missing_field", N_("The file lacks a valid “%(field)s”."), field=values.label(error.args[0])
        ) from error
    except (TypeError, ValueError, IndexError, AttributeError, OverflowError) as error:
        raise AirspaceError(
            "damaged_file", N_("The file is not laid out as its format requires. Export it again.")
        ) from error


def check_size(data: bytes) -> None:
    if len(data) > limits.MAX_FILE_BYTES:
        raise AirspaceError(
            "file_too_large",
            N_("The file is larger than %(limit)s MB."),
            limit=limits.MAX_FILE_BYTES // 10**6,
        )
    if not data.strip():
        raise AirspaceError("empty_file", N_("The file is empty."))


def parse_json(text: str) -> Any:
    if text.count("[") + text.count("{") > limits.MAX_ELEMENTS or text.count(",") > 3 * limits.MAX_ELEMENTS:
        raise _too_many_elements()
    try:
        document = json.loads(text)
    except RecursionError:
        raise _too_deep() from None
    except ValueError as error:
        raise AirspaceError(
            "bad_json", N_("The JSON is broken at line %(line)s."), line=getattr(error, "lineno", 1)
        ) from None
    level = [document]
    for _ in range(limits.MAX_NESTING):
        members = (node.values() if isinstance(node, dict) else node for node in level)
        level = [child for children in members for child in children if isinstance(child, dict | list)]
    if level:
        raise _too_deep()
    return document


def parse_xml(text: str) -> Element:
    """The root, with every tag stripped of its namespace: writers disagree on them."""
    if text.count("<") > 2 * limits.MAX_ELEMENTS or text.count("=") > limits.MAX_ELEMENTS:
        raise _too_many_elements()
    open_elements: list[Element] = []
    count = 0
    try:
        for event, element in iterparse(io.StringIO(text), events=("start", "end")):
            if event == "end":
                root = open_elements.pop()
                continue
            element.tag = element.tag.rpartition("}")[2]
            open_elements.append(element)
            count += 1
            if len(open_elements) > limits.MAX_NESTING:
                raise _too_deep()
            if count > limits.MAX_ELEMENTS:
                raise _too_many_elements()
    except DefusedXmlException:
        raise AirspaceError(
            "xml_entities", N_("The XML defines entities, which are not read. Export it without them.")
        ) from None
    except ParseError as error:
        raise AirspaceError(
            "bad_xml", N_("The XML is broken at line %(line)s."), line=error.position[0]
        ) from None
    return root


def is_archive(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def unpack(data: bytes, wanted: Callable[[str], bool]) -> dict[str, bytes]:
    """The members whose lower-case names are wanted. Nothing is written to disk."""
    members = {}
    room = limits.MAX_UNPACKED_BYTES
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if len(archive.infolist()) > limits.MAX_ARCHIVE_MEMBERS:
                raise _unpacks_too_large()
            for member in archive.infolist():
                if member.filename.startswith("__MACOSX/") or not wanted(member.filename.lower()):
                    continue
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise zipfile.BadZipFile  # other methods cannot be unpacked in bounded memory
                if member.file_size > room:
                    raise _unpacks_too_large()
                room -= member.file_size
                with archive.open(member) as stream:
                    members[member.filename] = stream.read(member.file_size)
    except AirspaceError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OverflowError):
        raise AirspaceError(
            "bad_archive", N_("The archive is damaged or protected by a password. Save it again.")
        ) from None
    return members


def member_names(data: bytes) -> list[str]:
    """The files in an archive that `unpack` has accepted."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return [
            name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX/")
        ]


def _unpacks_too_large() -> AirspaceError:
    return AirspaceError(
        "archive_too_large",
        N_("The archive unpacks to more than %(limit)s MB or %(files)s files."),
        limit=limits.MAX_UNPACKED_BYTES // 10**6,
        files=limits.MAX_ARCHIVE_MEMBERS,
    )


def _too_deep() -> AirspaceError:
    return AirspaceError(
        "nested_too_deep", N_("The file is nested more than %(limit)s levels deep."), limit=limits.MAX_NESTING
    )


def _too_many_elements() -> AirspaceError:
    return AirspaceError(
        "too_many_elements", N_("The file has more than %(limit)s elements."), limit=limits.MAX_ELEMENTS
    )

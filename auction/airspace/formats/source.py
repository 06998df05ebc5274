"""The one place where uploaded bytes become text, JSON, XML or archive members, within the limits."""

import codecs
import io
import json
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats import limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,80}encoding=[\"']([\w.-]{1,30})")
# Western accents can also decode as kanji, but then as lone ones inside a Latin word.
_JAPANESE = re.compile(r"[^\x00-\x7f]{2}|(?<![A-Za-z])[\u3000-\u9fff\uff01-\uff5e](?![a-z])")
# Chinese and Korean use the same bytes as EUC-JP's kanji, so it takes kana or a word of the trade to tell.
_ONLY_JAPANESE = re.compile(
    r"[\u3041-\u30ff]|[町駅]\b|丁目|仙台|学校|病院|公園|緯度|出発|拠点|配送|配達|経路|飛行|点検|測量|区域"
)
# Kana and everyday kanji start with these bytes, which those code pages and Cyrillic hardly use.
_COMMON_SHIFT_JIS = re.compile(rb"[\x81-\x9f]")
_NOT_HALF_WIDTH_KANA = re.compile(r"[^\x00-\x7f｡-ﾟ]|(?<![ｳｶ-ﾄﾊ-ﾎ])ﾞ|(?<![ﾊ-ﾎ])ﾟ")
_NON_ASCII_WORD = re.compile(rb"[\x80-\xff]{4,}")


def check_size(data: bytes) -> None:
    if len(data) > limits.MAX_FILE_BYTES:
        raise AirspaceError(
            "file_too_large",
            N_("The file is larger than %(limit)s MB."),
            limit=limits.MAX_FILE_BYTES // 10**6,
        )
    if not data.strip():
        raise AirspaceError("empty_file", N_("The file is empty."))


def decode(data: bytes) -> str:
    for encoding in _encodings(data):
        if (text := _decoded(data, encoding)) is not None:
            return text.lstrip("\ufeff").rstrip("\x1a")
    raise AirspaceError("not_text", N_("The file is not text in a known encoding. Save it as UTF-8."))


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        text = data.decode(encoding)
    except (UnicodeError, LookupError):
        return None
    return None if "\0" in text else text


def _encodings(data: bytes) -> Iterator[str]:
    head = data[:400]
    if marked := next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None):
        yield marked
    elif 0 in head:
        yield "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    else:
        yield "utf-8"
        if declared := _DECLARED.match(head):
            yield declared[1].decode()
        if not _is_mostly_utf8(data) and (guess := _code_page(data)):
            yield guess


def _code_page(data: bytes) -> str | None:
    """None for what may well be Chinese, Korean or Cyrillic, which any of these three would garble."""
    euc, shifted = (_decoded(data, encoding) or "" for encoding in ("euc_jp", "cp932"))
    if _JAPANESE.search(euc):
        return "euc_jp" if _ONLY_JAPANESE.search(euc) or not _NON_ASCII_WORD.search(data) else None
    everyday = _COMMON_SHIFT_JIS.search(data) or not _NOT_HALF_WIDTH_KANA.search(shifted)
    if everyday and _JAPANESE.search(shifted):
        return "cp932"
    in_words = sum(map(len, _NON_ASCII_WORD.findall(data)))
    return "cp1252" if 2 * in_words <= len(data) - len(data.decode("ascii", "ignore")) else None


def _is_mostly_utf8(data: bytes) -> bool:
    """Then a stray byte is damage, and another encoding would only garble the rest."""
    text = data.decode(errors="replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", errors="ignore")) - broken >= 3 * broken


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

"""Bytes as text, in whatever encoding they were saved."""

import codecs
import re
from collections.abc import Iterator
from itertools import islice

import charset_normalizer

from auction.airspace.errors import N_, AirspaceError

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
    r"[\u3041-\u30ff]|丁目|仙台|学校|病院|公園|緯度|出発|拠点|配送|配達|経路|飛行|点検|測量|区域"
)
# Kana and everyday kanji start with these bytes, which those code pages and Cyrillic hardly use.
_COMMON_SHIFT_JIS = re.compile(rb"[\x81-\x9f]")
# Chinese and Cyrillic also decode as half-width kana, but in orders that Japanese does not have.
_NOT_HALF_WIDTH_KANA = re.compile(
    r"[^\x00-\x7f｡-ﾟ]|(?<![ｳｶ-ﾄﾊ-ﾎ])ﾞ|(?<![ﾊ-ﾎ])ﾟ|(?<![ｷｼﾁﾆﾋﾐﾘﾃﾌﾞﾟ])[ｬｭｮ]|(?<![ｲｳｸｼｽﾁﾂﾃﾄﾌﾞ])[ｧ-ｫ]"
    r"|(?<![ｦ-ﾟ])[ｯﾝ]|^[^｢]*｣"
)
_NON_ASCII_RUN = re.compile(rb"[\x80-\xff]{4,}")
_WORD = re.compile(rb"[\x80-\xff][\x40-\xff]*")
_CODE_PAGES = ["cp932", "euc_jp", "gbk", "cp950", "cp949", "cp1251"]
_ENOUGH_BYTES = 40  # about 20 Chinese or Korean characters
_ENOUGH_FOR_EUC = 12  # in Japan it is the likeliest of them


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
    """Japanese and Western text is known by its look. Any other takes enough of it for statistics."""
    # Markup and numbers would drown the few names.
    words = b" ".join(dict.fromkeys(found[0] for found in islice(_WORD.finditer(data), 5000)))[:20_000]
    count = len(words) - len(words.decode("ascii", "ignore"))
    euc, shifted = (_decoded(data, encoding) or "" for encoding in ("euc_jp", "cp932"))
    if may_be_euc := _JAPANESE.search(euc):
        if _ONLY_JAPANESE.search(euc) or not _NON_ASCII_RUN.search(words):
            return "euc_jp"
    elif _JAPANESE.search(shifted) and (
        5 * len(_COMMON_SHIFT_JIS.findall(words)) >= count or not _NOT_HALF_WIDTH_KANA.search(shifted)
    ):
        return "cp932"
    elif 2 * sum(map(len, _NON_ASCII_RUN.findall(words))) <= count:
        return "cp1252"
    # The detector judges a short sample better when it is repeated.
    best = charset_normalizer.from_bytes(b" ".join([words] * 8), cp_isolation=_CODE_PAGES).best()
    if best and count >= (_ENOUGH_FOR_EUC if may_be_euc and best.encoding == "euc_jp" else _ENOUGH_BYTES):
        return best.encoding
    # One short name, which ends as a town's or a station's does.
    return "euc_jp" if count < _ENOUGH_BYTES and re.search(r"[町駅]\b", euc) else None


def _is_mostly_utf8(data: bytes) -> bool:
    """Then a stray byte is damage, and another encoding would only garble the rest."""
    text = data.decode(errors="replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", errors="ignore")) - broken >= 3 * broken

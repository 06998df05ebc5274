"""Bring the Japanese catalogues up to date with the source, and compile them, with no gettext installed.

    .venv/bin/python -m tools.translations

New sentences appear in auction/locale/ja/LC_MESSAGES/*.po with an empty translation. Fill them in and run it again.
"""

import io
import json
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from babel.messages import Catalog, extract, mofile, pofile
from django.conf import settings
from django.utils.translation.template import templatize

ROOT = Path(__file__).resolve().parents[1]
CATALOGUES = ROOT / "auction/locale/ja/LC_MESSAGES"
KEYWORDS: Any = {
    **dict.fromkeys(["_", "N_", "gettext", "gettext_lazy", "gettext_noop"]),
    **dict.fromkeys(["ngettext", "ngettext_lazy"], (1, 2)),
    **dict.fromkeys(["pgettext", "pgettext_lazy"], ((1, "c"), 2)),
    **dict.fromkeys(["npgettext", "npgettext_lazy"], ((1, "c"), 2, 3)),
}
STRING = r"""(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')"""
TEMPLATE_CALL = re.compile(rf"(?:n?p?gettext|_)\(u?{STRING}(?:, u?{STRING})*(?:, ?count)?\)")
SCRIPT_STRING = r'("(?:[^"\\]|\\.)*")'
SCRIPT_CALL = re.compile(rf"\b(?:gettext\(|pgettext\(\s*{SCRIPT_STRING},)\s*{SCRIPT_STRING},?\s*\)")

Found = tuple[Path, Any, str | None]  # file, message (a pair for plurals), context


def _in_python(path: Path, source: str) -> Iterator[Found]:
    for _line, message, _comments, context in extract.extract(
        "python", io.BytesIO(source.encode()), KEYWORDS
    ):
        yield path, message, context


def server_messages() -> Iterator[Found]:
    for path in sorted(ROOT.glob("auction/**/*.py")):
        yield from _in_python(path, path.read_text(encoding="utf-8"))
    for path in sorted(ROOT.glob("templates/**/*.*")):
        calls = TEMPLATE_CALL.findall(templatize(path.read_text(encoding="utf-8")))
        yield from _in_python(path, "\n".join(calls))


def script_messages() -> Iterator[Found]:
    for path in sorted(ROOT.glob("static/js/**/*.js")):
        for context, literal in SCRIPT_CALL.findall(path.read_text(encoding="utf-8")):
            yield path, json.loads(literal), json.loads(context) if context else None


DOMAINS = {"django": server_messages, "djangojs": script_messages}


def updated(domain: str) -> Catalog:
    """The source's messages, with the translations that the .po file has for them."""
    path = CATALOGUES / f"{domain}.po"
    known = pofile.read_po(io.BytesIO(path.read_bytes()), locale="ja") if path.exists() else Catalog()
    dated = datetime(2026, 12, 18, tzinfo=UTC)  # fixed, so that the same text compiles to the same bytes
    catalogue = Catalog(
        locale="ja",
        project="airspace-auction",
        version="1",
        header_comment="# Japanese, translated by a language model.",
        creation_date=dated,
        revision_date=dated,
        last_translator="airspace-auction",
        language_team="Japanese",
        msgid_bugs_address="airspace-auction",
        fuzzy=False,
    )
    for file, message, context in DOMAINS[domain]():
        translation = found.string if (found := known.get(message, context)) else None
        catalogue.add(message, translation, [(str(file.relative_to(ROOT)), 0)], context=context)
    return catalogue


def compiled(catalogue: Catalog) -> bytes:
    output = io.BytesIO()
    mofile.write_mo(output, catalogue)
    return output.getvalue()


def untranslated(catalogue: Catalog) -> list[Any]:
    return [message.id for message in catalogue if not (message.string and message.string[0])]


def main() -> None:
    settings.configure()
    CATALOGUES.mkdir(parents=True, exist_ok=True)
    for domain in DOMAINS:
        catalogue = updated(domain)
        with (CATALOGUES / f"{domain}.po").open("wb") as output:
            pofile.write_po(output, catalogue, width=0, include_lineno=False)
        (CATALOGUES / f"{domain}.mo").write_bytes(compiled(catalogue))
        print(f"{domain}: {len(catalogue)} messages, {len(untranslated(catalogue))} untranslated")


if __name__ == "__main__":
    main()

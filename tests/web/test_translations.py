"""The Japanese catalogues against the source. To mend a failure, see docs/translating.md."""

import ast
import gettext
import io
import re
from collections import Counter
from functools import cache

import pytest
from babel.messages import pofile
from django.template import engines
from django.templatetags.i18n import BlockTranslateNode, TranslateNode

from tools import translations
from tools.translations import CATALOGUES, DOMAINS, KEYWORDS, ROOT

JAPANESE = re.compile("[ぁ-ヿ一-鿿]")
WORDLESS = {"“%(name)s”: %(fault)s", "%(part)s of %(whole)s", "%(floor)s–%(ceiling)s m"}

each_domain = pytest.mark.parametrize("domain", DOMAINS)
extracted = cache(translations.updated)


def forms(text):
    return [text] if isinstance(text, str) else list(text)


def messages(catalogue):
    return [message for message in catalogue if message.id]


def singulars(domain):
    return {forms(message.id)[0] for message in messages(extracted(domain))}


def stored(domain):
    return pofile.read_po(io.BytesIO((CATALOGUES / f"{domain}.po").read_bytes()))


@each_domain
def test_every_message_has_japanese(domain):
    lacking = [
        message.id
        for message in messages(extracted(domain))
        if not JAPANESE.search("".join(forms(message.string or ""))) and message.id not in WORDLESS
    ]
    assert lacking == []


@each_domain
def test_the_catalogue_holds_just_the_sources_messages(domain):
    in_file, in_source = (
        {(message.context, message.id) for message in messages(catalogue)}
        for catalogue in (stored(domain), extracted(domain))
    )
    assert in_file == in_source


@each_domain
def test_the_compiled_file_says_what_the_catalogue_says(domain):
    compiled = gettext.GNUTranslations(io.BytesIO((CATALOGUES / f"{domain}.mo").read_bytes()))
    for message in messages(stored(domain)):
        look_up = compiled.ngettext if message.pluralizable else compiled.gettext
        asked = [*message.id, 2] if message.pluralizable else [message.id]
        if message.context:
            look_up = compiled.npgettext if message.pluralizable else compiled.pgettext
            asked.insert(0, message.context)
        assert look_up(*asked) == forms(message.string)[0]


@each_domain
def test_translations_keep_their_blanks_and_markup_and_stay_on_one_line(domain):
    def parts(text):
        return Counter(re.findall(r"%\(\w+\)\w|%|<[^>]*>|&\w+;|\"|\n", text))

    for message in messages(stored(domain)):
        assert parts(forms(message.string)[0]) == parts(forms(message.id)[-1]), message.id


def test_every_call_in_a_script_is_extracted():
    calls = Counter(
        path
        for path in ROOT.glob("static/js/**/*.js")
        for _call in re.findall(r"gettext\s*\(", path.read_text(encoding="utf-8"))
    )
    assert calls
    assert calls == Counter(path for path, _message, _context in translations.script_messages())


def test_every_call_in_python_is_extracted():
    literals, built = set(), []
    for path in ROOT.glob("auction/**/*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.alias) and "gettext" in node.name:
                assert (node.asname or node.name) in KEYWORDS, path
            if isinstance(node, ast.Call) and (name := ast.unparse(node.func).split(".")[-1]) in KEYWORDS:
                text = node.args[1 if "pgettext" in name else 0]
                if isinstance(text, ast.Constant):
                    literals.add(text.value)
                elif not isinstance(text, ast.Name | ast.Attribute | ast.Subscript):  # those are marked by N_
                    built.append(f"{path}:{node.lineno}")
    assert built == []
    assert literals
    assert literals - singulars("django") == set()


def test_every_message_that_a_template_looks_up_is_extracted():
    """Asks Django's parser, whose idea of a message (trimming, doubled %) is the one that counts."""
    asked = set()
    for path in ROOT.glob("templates/**/*.*"):
        nodes = engines["django"].from_string(path.read_text(encoding="utf-8")).template.nodelist
        for node in nodes.get_nodes_by_type(BlockTranslateNode):
            asked.add(node.render_token_list(node.singular)[0])
        for node in nodes.get_nodes_by_type(TranslateNode):
            if literal := node.filter_expression.var.literal:
                asked.add(literal.replace("%", "%%"))
    assert asked
    assert asked - singulars("django") == set()


@pytest.mark.parametrize(
    ("template", "message", "context"),
    [
        ('{% translate "It\'s 5%" %}', "It's 5%%", None),
        ('{% translate "Open" context "verb" %}', "Open", "verb"),
        ('{% include "a.html" with title=_("Hubs") %}', "Hubs", None),
        (
            '{% blocktranslate trimmed %}\n "{{ n }}%"\n of it\n{% endblocktranslate %}',
            '"%(n)s%%" of it',
            None,
        ),
        ("{% blocktranslate count n=n %}Bid{% plural %}Bids{% endblocktranslate %}", ("Bid", "Bids"), None),
        ('{% blocktranslate count n=n context "x" %}A{% plural %}B{% endblocktranslate %}', ("A", "B"), "x"),
    ],
)
def test_each_way_to_mark_a_template_is_extracted(tmp_path, monkeypatch, template, message, context):
    page = tmp_path / "templates/page.html"
    page.parent.mkdir()
    page.write_text(template)
    monkeypatch.setattr(translations, "ROOT", tmp_path)
    assert list(translations.server_messages()) == [(page, message, context)]


def test_pages_scripts_and_djangos_own_refusals_are_served_in_japanese(cast):
    client = cast.client(headers={"Accept-Language": "ja"})
    page = client.post("/sign-in/").text
    assert "空域オークション" in page
    assert "このフィールドは必須です。" in page
    assert "落札見込み".encode("unicode_escape") in client.get("/words.js").content

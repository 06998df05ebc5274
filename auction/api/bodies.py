"""Reading a request's JSON within limits."""

import json
from typing import Any

from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest
from django.utils.translation import gettext as _
from ninja.parser import Parser

from auction.api.errors import refusal_with
from auction.core.errors import Refusal

MAX_BYTES = 2_000_000
MAX_NESTING = 32
MAX_NAMES = 100


def check_size(request: HttpRequest) -> None:
    stated = request.headers.get("Content-Length") or "0"
    try:
        fits = float(stated) <= MAX_BYTES and len(request.body) <= MAX_BYTES
    except (RequestDataTooBig, ValueError):
        fits = False
    if not fits:
        message = _("A request may be at most %(most)s bytes. Split the batch.") % {"most": f"{MAX_BYTES:,}"}
        raise refusal_with(413, "too_large", message)


def document(request: HttpRequest) -> Any:
    try:
        parsed = json.loads(request.body, object_pairs_hook=_object)
    except RecursionError:
        raise _too_deep() from None
    except ValueError as error:
        message = _("The JSON is broken at line %(line)s.") % {"line": getattr(error, "lineno", 1)}
        raise refusal_with(400, "bad_json", message) from None
    level: list[Any] = [[parsed]]
    for _depth in range(MAX_NESTING + 1):
        members = (node.values() if isinstance(node, dict) else node for node in level)
        level = [child for children in members for child in children if isinstance(child, dict | list)]
    if level:
        raise _too_deep()
    return parsed


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(pairs) > MAX_NAMES:
        raise refusal_with(400, "bad_json", _("An object has over %(most)s names.") % {"most": MAX_NAMES})
    members = dict(pairs)
    if len(members) < len(pairs):  # neither value may silently become the bid
        raise refusal_with(400, "bad_json", _("An object has the same name twice."))
    return members


def _too_deep() -> Refusal:
    return refusal_with(400, "too_deep", _("The JSON is nested over %(most)s deep.") % {"most": MAX_NESTING})


class LimitedParser(Parser):
    def parse_body(self, request: HttpRequest) -> Any:
        return document(request)

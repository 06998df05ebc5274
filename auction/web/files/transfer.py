"""Taking a file from a request, and sending one."""

import re
from collections.abc import Iterable

from django.http import HttpRequest, HttpResponse
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _

from auction.airspace.formats import EXPORT_FORMATS, MAX_FILE_BYTES, write_csv
from auction.core.errors import Refusal

MAX_STEM_LENGTH = 60


def uploaded(request: HttpRequest) -> bytes:
    """At most one byte past the limit, which is enough for the readers to refuse it."""
    file = request.FILES.get("file")
    if file is None:
        raise Refusal("no_file", _("Choose a file first."), field="file")
    return bytes(file.read(MAX_FILE_BYTES + 1))


def attachment(data: bytes, content_type: str, name: str, extension: str) -> HttpResponse:
    """Only the letters and digits of `name` reach the header and the user's disk."""
    stem = re.sub(r"\W+", "-", name)[:MAX_STEM_LENGTH].strip("-")
    disposition = content_disposition_header(True, f"{stem}.{extension}")
    return HttpResponse(data, content_type=content_type, headers={"Content-Disposition": disposition})


def csv_file(rows: Iterable[Iterable[object]], name: str) -> HttpResponse:
    return attachment(write_csv(rows), EXPORT_FORMATS["csv"].content_type, name, "csv")

"""Static files, compressed and kept in memory, with no step to collect them."""

import gzip
import hashlib
import mimetypes
import re
from functools import cache
from pathlib import Path

from django.contrib.staticfiles import finders
from django.contrib.staticfiles.storage import StaticFilesStorage
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.utils.cache import get_conditional_response

from auction.web.guards.headers import Handler

ADDRESS = re.compile(r"/static/(?:(?P<version>[0-9a-f]{12})/)?(?P<name>.+)")
# The system's own table of types may lack these, and browsers refuse a module of the wrong type.
TYPES = {".js": "text/javascript", ".css": "text/css", ".geojson": "application/geo+json"}


@cache
def _files() -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    for finder in finders.get_finders():
        for name, storage in finder.list([]):
            address = Path(getattr(storage, "prefix", None) or "", name).as_posix()
            files.setdefault(address, Path(storage.path(name)).read_bytes())
    return files


@cache
def _version() -> str:
    digest = hashlib.sha256()
    for name, content in sorted(_files().items()):
        digest.update(name.encode() + content)
    return digest.hexdigest()[:12]


@cache
def _compressed(name: str) -> bytes:
    return gzip.compress(_files()[name])


class VersionedStorage(StaticFilesStorage):
    """One version, as a folder, for all files: modules that import by relative path stay within it."""

    def url(self, name: str | None) -> str:
        return super().url(f"{_version()}/{name}")


def static_files(get_response: Handler) -> Handler:
    def serve(request: HttpRequest) -> HttpResponseBase:
        asked = ADDRESS.fullmatch(request.path)
        if not asked or asked["name"] not in _files() or request.method not in ("GET", "HEAD"):
            return get_response(request)
        name, etag = asked["name"], f'W/"{_version()}"'
        content_type = TYPES.get(Path(name).suffix) or mimetypes.guess_type(name)[0] or "text/plain"
        headers = {
            "Content-Type": content_type + ("; charset=utf-8" if content_type.startswith("text/") else ""),
            # During an upgrade a page may ask the other release, whose answer must not be kept.
            "Cache-Control": "max-age=31536000, immutable" if asked["version"] == _version() else "no-cache",
            "ETag": etag,
            "Vary": "Accept-Encoding",
        }
        content = _files()[name]
        if "gzip" in request.headers.get("Accept-Encoding", ""):
            content, headers["Content-Encoding"] = _compressed(name), "gzip"
        response = HttpResponse(content, headers=headers | {"Content-Length": len(content)})
        return get_conditional_response(request, etag=etag, response=response) or response

    return serve

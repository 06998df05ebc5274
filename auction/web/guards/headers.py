from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase

Handler = Callable[[HttpRequest], HttpResponseBase]

GSI_TILE_HOST = "https://cyberjapandata.gsi.go.jp"
_IMAGES = "auction.images"


def allow_images(request: HttpRequest, origin: str) -> None:
    """Let the page that answers this request show images from one more place."""
    request.META[_IMAGES] = f" {origin}"


def content_security_policy(get_response: Handler) -> Handler:
    """Only this site's own files may run or style a page, so text that slips in as markup does nothing."""
    socket_origin = settings.SITE_URL.replace("http", "ws", 1)  # older Safari does not count it as 'self'

    def add_policy(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        images = GSI_TILE_HOST + request.META.get(_IMAGES, "")
        policy = (
            f"default-src 'self'; img-src 'self' data: {images}; connect-src 'self' {socket_origin}; "
            "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
        )
        response.headers.setdefault("Content-Security-Policy", policy)
        return response

    return add_policy

import gzip
import re
from types import SimpleNamespace
from urllib.parse import urljoin

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.templatetags.static import static
from django.urls import URLResolver, get_resolver

from auction.config.launcher import free_port
from auction.web.guards import limits
from auction.web.live.basemap import GSI_TILES
from tests.production.commands import ROOT

SCRIPT = {"Accept": "application/json"}
FORM = "application/x-www-form-urlencoded"


def routes(resolver, prefix=""):
    for each in resolver.url_patterns:
        route = prefix + str(each.pattern)
        yield from routes(each, route) if isinstance(each, URLResolver) else [(route, each.callback)]


@pytest.mark.parametrize("path", ["/sign-in/", "/auctions/", "/no-such-page", "/static/img/mark.svg"])
def test_every_answer_forbids_inline_and_foreign_code(cast, path):
    policy = cast.client(cast.operator).get(path)["Content-Security-Policy"]
    assert policy.startswith("default-src 'self';")
    assert "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy
    assert GSI_TILES.startswith(re.search(r"img-src 'self' data: (\S+);", policy)[1])


def test_only_the_api_is_exempt_from_csrf():
    exempt = [route for route, view in routes(get_resolver()) if getattr(view, "csrf_exempt", False)]
    assert [route for route in exempt if not route.startswith("api/v1/")] == []


def test_a_raise_needs_the_pages_token_and_origin(cast):
    mission = cast.bid(cast.operator, 100)
    client = cast.client(cast.operator, enforce_csrf_checks=True)
    token = re.search(r'data-csrf="(\w+)"', client.get("/auctions/").text)[1]

    def status(**headers):
        fields = {"missions": mission.pk, f"value_{mission.pk}": 120}
        return client.post(cast.path("desk/raise"), fields, headers=SCRIPT | headers).status_code

    assert status() == status(X_CSRFToken=token, Origin="https://elsewhere.example.test") == 403
    mission.refresh_from_db()
    assert mission.value == 100
    assert status(X_CSRFToken=token) == 200


def test_a_form_may_hold_far_less_than_a_file(cast):
    client, text = cast.client(), "x" * 1_000_001
    assert client.post("/sign-in/", f"username={text}", content_type=FORM).status_code == 413
    assert "more than the 1 MB" in client.post("/sign-in/", {"username": text}).content.decode()
    assert (
        client.post("/sign-in/", {"file": SimpleUploadedFile("plan", 3 * text.encode())}).status_code == 200
    )


def test_a_body_past_the_limit_is_refused_unread(cast):
    answer = cast.client().post("/api/v1/auctions", "{}", "application/json", CONTENT_LENGTH="25000001")
    assert (answer.status_code, answer.json()["error"]["code"]) == (413, "too_large")


@pytest.fixture
def clock(settings, monkeypatch):
    """Stands 3 seconds into a window, in which a user may ask 20 times and a stranger 5."""
    settings.RATE_LIMIT = 20
    clock = SimpleNamespace(now=1003)
    monkeypatch.setattr(limits, "time", SimpleNamespace(time=lambda: clock.now))
    return clock


def answered(client, times, path="/words.js", **meta):
    return [client.get(path, **meta).status_code for _ in range(times)].count(200)


def test_a_user_past_the_rate_waits_for_the_next_window_and_holds_up_nobody(cast, clock):
    client = cast.client(cast.operator)
    assert answered(client, 22) == 20
    refused = client.get(cast.path("feed"), headers=SCRIPT)
    assert (refused.status_code, refused["Retry-After"]) == (429, "7")
    assert refused.json()["error"]["code"] == "rate_limited"
    assert answered(cast.client(cast.rival), 1) == answered(client, 1, "/static/css/base.css") == 1
    clock.now += 7
    assert answered(client, 1) == 1


def test_strangers_are_counted_by_address_and_ipv6_network(cast, clock):
    addresses = ("192.0.2.1", "192.0.2.2", "2001:db8::1", "2001:db8::2")
    addresses += ("::ffff:192.0.2.3", "::ffff:192.0.2.4", "::ffff:192.0.2.1")
    assert [answered(cast.client(), 6, REMOTE_ADDR=address) for address in addresses] == [5, 5, 5, 0, 5, 5, 0]


def test_nothing_is_limited_while_the_broker_is_down(cast, clock, settings):
    client = cast.client(cast.operator)
    settings.CACHES = {
        "default": settings.CACHES["default"] | {"LOCATION": f"redis://127.0.0.1:{free_port()}"}
    }
    assert answered(client, 25) == 25


def test_a_module_and_its_relative_imports_are_compressed_and_kept_for_good(client):
    address = urljoin(static("js/desk/desk.js"), "../lib/dom.js")
    answer = client.get(address, headers={"Accept-Encoding": "gzip"})
    assert gzip.decompress(answer.content) == (ROOT / "static/js/lib/dom.js").read_bytes()
    assert answer["Content-Type"].startswith("text/javascript")
    assert "immutable" in answer["Cache-Control"]


@pytest.mark.parametrize("path", ["/static/js/lib/dom.js", "/static/0123456789ab/js/lib/dom.js"])
def test_a_file_asked_for_under_another_version_is_checked_each_time(client, path):
    answer = client.get(path)
    assert (answer.status_code, answer["Cache-Control"]) == (200, "no-cache")
    assert client.get(path, headers={"If-None-Match": answer["ETag"]}).status_code == 304


def test_nothing_outside_the_static_folders_is_served(cast):
    assert cast.client().get("/static/../pyproject.toml").status_code == 404

import re
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.test import Client
from pydantic import ValidationError

from auction.accounts import keys
from auction.accounts.models.keys import ApiKey
from auction.api import access, bodies, rates
from auction.api.schemas.bidding import NewMissions
from auction.core.errors import Refusal
from auction.market.models import Mission
from tests.api.program import Program, refusal
from tests.cast import PASSWORD, SOUTH

FOR_THE_AUTHORITY = {"list_companies", "list_zones", "list_results", "list_payments", "list_events"}
FOR_THE_AUTHORITY |= {
    "get_statistics",
    "get_record",
    "list_archive",
    "list_clearances",
    "list_priority_flights",
}
FOR_THE_AUTHORITY |= {"list_handing_back", "list_calendars"}
FOR_OPERATORS = {"get_aircraft", "get_serving", "list_day_flights"}
# These name things that the cast does not have; tests/privacy asks for real ones.
OF_OTHER_THINGS = {"get_cap_preview", "get_calendar"}


def operations(cast, mission_id=1):
    ids = {"auction_id": cast.auction_id, "mission_id": mission_id, "zone_id": 1}
    ids |= {"company_id": cast.rival.company_id, "preview_id": 1, "calendar_id": 1}
    for path, methods in Client().get("/api/v1/openapi.json").json()["paths"].items():
        for method, operation in methods.items():
            yield method.upper(), path.removeprefix("/api/v1").format(**ids), operation


def test_no_route_takes_a_cookie_or_a_key_in_the_address(cast, admin):
    signed_in = cast.client(cast.admin)
    replies = [
        signed_in.generic(method, f"/api/v1{path}?key={admin.secret}") for method, path, _ in operations(cast)
    ]
    assert len(replies) > 30
    assert {(refusal(reply), reply["WWW-Authenticate"]) for reply in replies} == {
        ((401, "bad_key", None), "Bearer")
    }


def test_every_route_refuses_a_key_without_its_scope(cast):
    narrow = {
        "read": Program(cast, cast.operator, ["bid", "quote"]),
        "bid": Program(cast, cast.operator, ["read", "quote"]),
    }
    narrow |= {
        "quote": Program(cast, cast.operator, ["read", "bid"]),
        "admin": Program(cast, cast.admin, ["read"]),
    }
    for method, path, operation in operations(cast):
        if path != "/me":
            assert refusal(narrow[operation["x-scope"]].send(path, method=method))[:2] == (
                403,
                "missing_scope",
            )


def test_a_regulator_can_only_read_and_an_admin_cannot_bid(cast, regulator, admin):
    ApiKey.objects.update(scopes=["read", "quote", "bid", "admin"])
    for method, path, operation in operations(cast):
        if method != "GET":
            assert regulator.send(path, method=method).status_code == 403
        if operation["x-scope"] in ("bid", "quote"):
            assert admin.send(path, method=method).status_code == 403
    with pytest.raises(Refusal):
        keys.create_key(cast.operator, "Greedy", ["admin"])


def test_no_route_tells_an_operator_anything_of_a_rival_or_the_total(cast, operator, regulator):
    own = cast.bid(cast.operator, 9_000_001)
    theirs = cast.bid(cast.rival, 7_654_321, to=SOUTH, minute=30, name="Secret cargo")
    cast.settle()
    private = ["Secret cargo", "Eastlight", "Eastgate", "east-owner", "7654321", "16654322", "value_without"]
    private += [theirs.bids.get().receipt, str(SOUTH.lat)]
    seen = {operator: "", regulator: ""}
    starts = cast.auction.starts_at.astimezone(cast.auction.zone)
    query = {"slot": 0, "month": f"{starts:%Y-%m}", "departure": starts.isoformat()}
    query |= dict.fromkeys(("first", "last", "day"), starts.date())
    for method, path, operation in operations(cast, own.pk):
        for api in seen if method == "GET" and operation["operationId"] not in OF_OTHER_THINGS else ():
            reply = api.get(path, **query)
            refused = operation["operationId"] in (FOR_THE_AUTHORITY if api is operator else FOR_OPERATORS)
            assert reply.status_code == (403 if refused else 200), path
            seen[api] += reply.getvalue().decode(errors="replace")
    assert [word for word in private if word not in seen[regulator]] == []
    assert [word for word in private if re.search(rf"\b{word}\b", seen[operator])] == []


def test_a_rivals_mission_is_answered_like_one_that_does_not_exist(cast, operator):
    def replies(pk):
        return [
            operator.get(f"missions/{pk}"),
            operator.get("bids", mission=pk),
            operator.send(f"missions/{pk}/quote"),
            operator.send("raises", {"missions": [{"id": pk, "value": 1}]}),
            operator.send("bids", {"missions": [{"id": pk, "bids": operator.mission()["bids"]}]}),
            operator.send("quotes", {"paths": [{"flight": operator.flight(), "mission": pk}]}),
        ]

    for theirs, absent in zip(replies(cast.bid(cast.rival, 500).pk), replies(999_999), strict=True):
        assert (theirs.status_code, theirs.content) == (404, absent.content)


def test_a_company_that_is_not_admitted_finds_no_auction(cast):
    outsider = Program(cast, cast.outsider)
    assert outsider.read("/auctions")["items"] == []
    paths = [
        path for method, path, _ in operations(cast) if method == "GET" and path.startswith("/auctions/")
    ]
    assert {outsider.get(path, slot=0).status_code for path in paths} == {404}


def test_a_key_stops_when_revoked_expired_or_its_user_is_removed(cast, operator, rival):
    assert operator.read("/me")["company"]["name"] == "Westwind Couriers"
    keys.revoke_key(cast.operator, operator.key.pk)
    cast.rival.is_active = False
    cast.rival.save()
    expired = Program(cast, cast.admin, lifetime=timedelta(0))
    assert [api.get("/me").status_code for api in (operator, rival, expired)] == [401] * 3


def test_the_page_makes_a_key_only_with_the_password_and_stores_no_secret(cast, rival):
    page = cast.client(cast.operator)
    form = {"name": "Dispatch", "scopes": ["read"], "days": 30}
    assert page.post("/keys/", form | {"password": "wrong"}).context["secret"] is None
    assert page.post("/keys/", form | {"password": PASSWORD, "scopes": ["admin"]}).context["secret"] is None
    secret = page.post("/keys/", form | {"password": PASSWORD}).context["secret"]
    assert keys.recognise(secret).user == cast.operator
    assert secret[12:] not in str(list(ApiKey.objects.values())) + page.get("/keys/").content.decode()
    assert page.post(f"/keys/{rival.key.pk}/revoke").status_code == 404
    assert page.post(f"/keys/{10**30}/revoke").status_code == 404
    assert keys.recognise(rival.secret)


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(time=lambda: 6001.0)
    monkeypatch.setattr(rates, "time", clock)
    return clock


def test_a_companys_keys_share_one_rate_limit_that_says_when_to_retry(cast, operator, rival, clock):
    assert access.REQUESTS.most / access.REQUESTS.seconds >= 20
    access.spend(access.REQUESTS, cast.operator, access.REQUESTS.most - 1)
    assert operator.get("/me").status_code == 200
    reply = Program(cast, cast.operator).get("/me")
    assert (refusal(reply)[:2], reply["Retry-After"]) == ((429, "rate_limited"), "4")
    assert rival.get("/me").status_code == 200
    clock.time = lambda: 6005.0
    assert operator.get("/me").status_code == 200


def test_a_batch_past_the_rate_of_flights_leaves_room_for_a_smaller_one(cast, operator, clock):
    access.spend(access.FLIGHTS, cast.operator, access.FLIGHTS.most - 1)
    assert operator.send("missions", {"missions": [operator.mission()] * 2}).status_code == 429
    assert operator.send("missions", {"missions": [operator.mission()]}).status_code == 201


@pytest.mark.parametrize(
    ("body", "status", "code"),
    [
        pytest.param(b" " * (bodies.MAX_BYTES + 1), 413, "too_large", id="large"),
        pytest.param(b"[" * 500_000, 400, "too_deep", id="endless"),
        pytest.param(b"[" * 33 + b"]" * 33, 400, "too_deep", id="deep"),
        pytest.param(b"[" * 32 + b"]" * 32, 422, "invalid", id="a list"),
        pytest.param(b'{"missions": ', 400, "bad_json", id="cut short"),
        pytest.param(b"\xff\xfe\xfd", 400, "bad_json", id="not text"),
        pytest.param(b'{"missions": [], "missions": []}', 400, "bad_json", id="a name twice"),
        pytest.param(b'{"missions": [{"name": "\\ud800"}], "\\ud800": NaN}', 422, "invalid", id="odd"),
        pytest.param(dict.fromkeys(range(101)), 400, "bad_json", id="too many names"),
        pytest.param(b"", 422, "invalid", id="empty"),
        pytest.param(b"null", 422, "invalid", id="null"),
    ],
)
def test_a_bad_body_gets_a_stable_code(operator, body, status, code):
    assert refusal(operator.send("missions", body))[:2] == (status, code)
    assert not Mission.objects.exists()


def test_unknown_addresses_and_methods_are_refused_in_json(operator):
    assert refusal(operator.send("/nothing"))[:2] == (404, "not_found")
    assert refusal(operator.get(f"/auctions/{10**30}"))[:2] == (404, "not_found")
    reply = operator.send("missions", method="DELETE")
    assert (refusal(reply)[:2], set(reply["Allow"].split(", "))) == ((405, "wrong_method"), {"GET", "POST"})


def test_a_long_list_of_bad_items_is_refused_at_the_first():
    with pytest.raises(ValidationError) as refused:
        bids = [{"flight": {"points": [{}] * 50}, "value": 1}] * 50
        NewMissions(missions=[{"name": "x", "bids": bids}] * 50)
    assert {problem["loc"][:7] for problem in refused.value.errors()} == {
        ("missions", 0, "bids", 0, "flight", "points", 0)
    }

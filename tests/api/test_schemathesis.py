"""Schemathesis, on the application in this process. AUCTION_FUZZ_EXAMPLES makes the search longer."""

import os
from datetime import timedelta
from itertools import islice

import pytest
import schemathesis
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import content_type_conformance, response_schema_conformance

from auction.api.rates import Rate
from tests.api.program import square, volume
from tests.cast import MIDDLE

EXAMPLES = int(os.environ.get("AUCTION_FUZZ_EXAMPLES", "3"))
SEARCH = settings(
    max_examples=EXAMPLES,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
CHECKS = [not_a_server_error, response_schema_conformance, content_type_conformance]
ODD = [None, True, 0, -1, 1e-300, 89.9999, 2**63, 1e308, "", "\x00", "\ud800", "2200-12-31T23:59:59Z", [], {}]


@pytest.fixture
def schema(quote_worker, monkeypatch):
    monkeypatch.setattr(Rate, "spend", lambda *args: None)
    application = get_wsgi_application()
    for signal in (request_started, request_finished):  # as Django's own test client does
        signal.disconnect(close_old_connections)
    yield schemathesis.openapi.from_wsgi("/api/v1/openapi.json", application)
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def send(case, api):
    """Each request meets the same auction, whatever the one before did to it."""
    with transaction.atomic():
        reply = case.call(headers=api.headers)
        transaction.set_rollback(True)
    case.validate_response(reply, checks=CHECKS)
    return reply.status_code


def test_generated_requests_get_no_500_and_only_documented_replies(cast, schema, operator, admin):
    ids = {"auction_id": cast.auction_id, "mission_id": cast.bid(cast.operator, 100).pk}
    cast.catch_up(heat_slots=[0])
    statuses = set()
    for operation in (found.ok() for found in schema.get_all_operations()):
        api = admin if "Admins" in operation.tags[0] else operator

        @SEARCH
        @given(case=st.one_of(operation.as_strategy(generation_mode=mode) for mode in GenerationMode))
        def search(case, api):
            for name in ids.keys() & (case.path_parameters or {}).keys():
                case.path_parameters[name] = ids[name]  # a random id would stop at 404
            statuses.add(send(case, api))

        search(api=api)
    assert {200, 422} <= statuses


def variations(node):
    """Every copy of a document with one value replaced by an odd one. Of a list, only the first item varies."""
    yield from ODD
    if isinstance(node, dict):
        yield from (node | {name: other} for name, child in node.items() for other in variations(child))
    elif isinstance(node, list) and node:
        yield from ([other, *node[1:]] for other in variations(node[0]))


def test_a_good_request_with_one_odd_value_gets_no_500(cast, operator, admin, monkeypatch):
    """Generated bodies seldom pass the first checks; these reach the geometry and the services."""
    monkeypatch.setattr(Rate, "spend", lambda *args: None)
    starts = cast.auction.starts_at
    wish = operator.wish(latest_departure=starts, delay_cost=1, speed_mps=15, via=[MIDDLE._asdict()])
    area = square(MIDDLE) | {
        "floor_m": 0,
        "ceiling_m": 50,
        "starts": starts,
        "ends": starts + timedelta(hours=1),
    }
    draft = {name: value for name, value in admin.read("").items() if name not in ("id", "state")}
    caps = [{"kind": "area_cells", "limit": 1, "company": cast.rival.company_id, "area": area}]
    volumes = {"name": "Survey", "bids": [{"flight": {"volumes": [volume(cast)]}, "value": 1}]}
    for api, method, path, body in (
        (operator, "POST", "missions", {"missions": [operator.mission()]}),
        (operator, "POST", "missions", {"missions": [volumes]}),
        (operator, "POST", "plans", wish),
        (admin, "POST", "/auctions", draft | {"companies": [cast.rival.company_id]}),
        (admin, "PUT", "caps", {"caps": caps, "reason": "Fairness"}),
        (admin, "POST", "/zones", {"zones": [{"name": "Crane", "area": area}], "reason": "Works"}),
    ):
        for each in (body, *islice(variations(body), 0, None, 1 if EXAMPLES > 3 else 5)):
            with transaction.atomic():
                reply = api.send(path, each, method=method)
                transaction.set_rollback(True)
            assert reply.status_code < (300 if each is body else 500), (each, reply.content)

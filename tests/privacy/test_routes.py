"""Every route as every role, against the table of who may use what."""

import re
from dataclasses import replace
from unittest.mock import patch

import pytest
from django.core.cache import cache
from django.db import transaction
from django.test import override_settings

from auction.market.clearing import quotes, tasks
from auction.market.services import quoting
from auction.web import sockets
from tests.cast import Cast
from tests.privacy.table import ANYONE, SIGNED_IN, SOCKETS, TABLE, THE_SAME_FOR_ALL
from tests.privacy.walking import Walker, address_of, callers_of, fields_of, found_in, routes
from tests.privacy.world import World

# Worked out for the reader, or noting what was read: neither is a change to an auction.
BY_PRODUCTS = {"market_analysis", "market_counterfactual", "market_notice_unread_by"}
PRIVATE_IDS = {"company_id", "base_id", "mission_id", "lost_id", "bid_id", "draft_id", "sheet_id"}
PRIVATE_IDS |= {"key_id", "user_id", "invitation_id", "hub_id", "day_sheet_id"}
NO_SUCH_ID = 987_654
# What differs between any two replies: tokens, hashes, times and lengths.
NOISE = re.compile(r"\w{64}|\d{4}-\d\d-\d\dT[\d:.]+|^(Expires|Content-Length): .*", re.MULTILINE)


pytestmark = pytest.mark.django_db


@pytest.fixture(scope="module")
def world(django_db_setup, django_db_blocker, broker):
    """Built once, as every request is undone. Quotes are answered on the spot."""
    wait = quoting.answers_to
    for key in broker.scan_iter("cache:*"):
        broker.delete(key)
    cache.set(tasks.WORKER_SEEN_KEY, True, None)
    with (
        django_db_blocker.unblock(),
        transaction.atomic(),
        override_settings(METRICS_TOKEN="m" * 32),
        patch.object(quoting, "answers_to", lambda enquiry: quotes.answer(enquiry.pk) or wait(enquiry)),
    ):
        yield World(Cast())
        transaction.set_rollback(True)
    cache.delete(tasks.WORKER_SEEN_KEY)


def test_the_table_knows_every_route_and_no_other():
    assert sorted(name for name, _blanks in routes()) == sorted({use.route for use in TABLE})
    assert [str(route.pattern) for route in sockets.routes] == list(SOCKETS)


def faults_in(answer, use, role, hidden):
    market_changes = {table for table in answer.changed if table.startswith("market_")} - BY_PRODUCTS
    if role not in use.who:
        if not answer.is_refusal:
            yield f"is not refused, but gets {answer.status}"
        if answer.changed:
            yield f"is refused, and yet changes {set(answer.changed)}"
    elif answer.is_refusal or answer.status not in ((200,) if use.method == "GET" else (200, 201, 302)):
        yield f"should be served, but gets {answer.status}: {answer.text[-300:]}"
    elif use.writes and not answer.changed:
        yield "should store something, but does not"
    if market_changes and (use.method == "GET" or role == "regulator"):
        yield f"only reads, and yet changes {market_changes}"
    if leaked := found_in(answer.text, hidden):
        yield f"learns {leaked}"
    if use.route not in THE_SAME_FOR_ALL and "private" not in answer.headers.get("Cache-Control", ""):
        yield "gets a reply that a shared cache may keep"


def test_each_role_gets_what_the_table_allows_and_nothing_that_is_anothers(world):
    walker, faults = Walker(), []
    everything = set().union(*world.secrets.values())
    seen = {}
    for caller in callers_of(world):
        for use in TABLE:
            role = caller.role_at(use.route)
            if role != caller.role and caller.role != min(use.who & SIGNED_IN, default=None):
                continue  # the wrong kind of pass is tried once, by someone whom the right kind would let in
            answer = walker.request(caller, use, world.things_of(caller.user, use.state))
            hidden = world.hidden_from(None if role == "stranger" and caller.bearer else caller.user)
            faults += [f"{use}: {caller} {fault}" for fault in faults_in(answer, use, role, hidden)]
            if role in use.who:
                seen.setdefault(caller.role, set()).update(found_in(answer.text, everything))
    assert not faults, "\n".join(faults)

    # The search could have failed: those who are entitled to each secret were shown it.
    for role, side in zip(("operator", "rival"), world.sides, strict=True):
        assert world.secrets[side.user.company_id] - seen[role] == set()
    for role in ("admin", "regulator"):
        unseen = everything - seen[role] - {"prices on tile {}/{}".format(*world.sides[0].tile)}
        unseen -= world.aircraft_secrets  # a company's own business, like its drafts
        assert {str(secret).partition("-")[2] for secret in unseen} == {"draft", "sheet", "key"}


class Noting(dict):
    """Things that note which of them a request was made of."""

    def __init__(self, things):
        super().__init__(things)
        self.used = set()

    def __getitem__(self, name):
        self.used.add(name)
        return super().__getitem__(name)


def outline(answer, ids):
    """An answer, less the ids that were asked about, which it may repeat."""
    if answer.changed:  # new rows bring new ids and secrets
        return answer.status, answer.changed
    return answer.status, re.sub(
        rf"(?<!\d)({'|'.join(map(str, ids))})(?!\d)", "#", NOISE.sub("", answer.text)
    )


def test_naming_a_rivals_thing_is_answered_like_naming_nothing(world):
    cast, walker, faults, tried = world.cast, Walker(), [], set()
    hidden = world.hidden_from(cast.operator)

    def compare(caller, use, label, theirs, nothing, ids):
        answers = [walker.request(caller, use, things, more=more) for things, more in (theirs, nothing)]
        if outline(answers[0], [*ids, NO_SUCH_ID]) != outline(answers[1], [*ids, NO_SUCH_ID]):
            faults.append(f"{use}: {caller} can tell that {label} exists")
        if leaked := found_in(answers[0].text, hidden):
            faults.append(f"{use}: {caller} learns {leaked} from {label}")

    for caller in (each for each in callers_of(world) if each.role == "operator"):
        for use in (use for use in TABLE if caller.role_at(use.route) == "operator" and use.who != ANYONE):
            own, rivals = (world.things_of(user, use.state) for user in (cast.operator, cast.rival))
            noting = Noting(own)
            address_of(use.route, noting)
            fields_of(use, noting)
            # A draft stands for any auction that the company is not admitted to.
            rivals["auction_id"] = world.auctions["draft"].pk
            for name in sorted(noting.used & {*PRIVATE_IDS, "auction_id"}):
                tried.add(name)
                theirs, nothing = ((own | {name: pk}, None) for pk in (rivals[name], NO_SUCH_ID))
                compare(caller, use, f"the rival's {name}", theirs, nothing, [rivals[name]])
            if "operator" in use.who:
                unasked = {name.removesuffix("_id"): rivals[name] for name in PRIVATE_IDS}
                theirs, nothing = (own, unasked), (own, dict.fromkeys(unasked, NO_SUCH_ID))
                compare(caller, use, "an id in the query", theirs, nothing, unasked.values())
            if noting.used & {"x", "alone"}:
                over_there = own | {name: rivals[name] for name in ("x", "y", "alone")}
                answer = walker.request(caller, use, over_there)
                if not (answer.is_refusal or answer.text.endswith(("a blank tile", '"price": null}'))):
                    faults.append(f"{use}: {caller} sees prices outside its service area")
    assert not faults, "\n".join(faults)
    assert tried == {*PRIVATE_IDS, "auction_id"}


def test_no_write_passes_on_a_cookie_alone_or_by_a_method_that_the_table_lacks(world):
    walker, faults, callers = Walker(), [], callers_of(world)
    first_uses = {use.route: use for use in reversed(TABLE) if use.who}
    for use in (use for use in TABLE if use.method != "GET"):
        caller = next(each for each in callers if each.session and each.role in use.who)
        answer = walker.request(caller, use, world.things_of(caller.user, use.state), csrf=False)
        if answer.status != (401 if use.route.startswith("api:") else 403) or answer.changed:
            faults.append(f"{use}: gets {answer.status} with neither a CSRF token nor a key")
    addresses = {
        (use.method, address_of(use.route, world.things_of(None, "open"))) for use in TABLE if use.who
    }
    for use in first_uses.values():
        caller = next(each for each in callers if each.role_at(use.route) in use.who)
        things = world.things_of(caller.user, use.state)
        address = address_of(use.route, world.things_of(None, "open"))
        for method in ("GET", "POST", "PUT", "DELETE"):
            if (method, address) not in addresses:
                answer = walker.request(caller, replace(use, method=method, sends=None), things)
                # A form, or a public document, shows itself to other methods too.
                is_harmless = method != "GET" and (("POST", address) in addresses or use.who == ANYONE)
                if not (answer.status == 405 or is_harmless) or answer.changed - {"django_session"}:
                    faults.append(f"{method} {use.route} is not in the table, but gets {answer.status}")
    assert not faults, "\n".join(faults)

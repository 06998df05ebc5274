"""Whatever people type stays text: in pages, map tooltips, mail, spreadsheets and headers."""

import csv
import io
import re

import pytest
from django.utils.html import escape
from playwright.sync_api import expect

from auction.accounts import invitations, keys
from auction.accounts.models import Company, Role, User
from auction.market.hubs import services as hub_services
from auction.market.models import Cap, Hub
from auction.market.notices import tasks as notice_tasks
from auction.market.oversight import tasks as oversight_tasks
from auction.market.planning import drafts
from auction.market.schedules import services as schedule_services
from auction.market.services import caps, lifecycle, voiding
from auction.market.zones import services as zone_services
from tests.browsing import map_point
from tests.cast import MIDDLE, NORTH, SOUTH, eventually
from tests.control.helpers import close
from tests.files.operating import as_csv, checked, row
from tests.oversight.conftest import opened
from tests.people.helpers import delivered

# It starts like a formula, leaves an attribute and a script, makes an element, and has three kinds of blank.
MARKUP = "=\"'></script><x-mark>${7*7}{{7*7}}%(name)s$&amp;"
KINDS = ("company", "user", "hub", "mission", "zone", "auction", "reason", "draft", "key")

WATCH_FOR_ELEMENTS = """
new MutationObserver(() => {
    if (document.querySelector("x-mark")) throw new Error("A name became an element");
}).observe(document, { childList: true, subtree: true });
"""
READ_TOOLTIPS = """() => Object.values(map_city._layers).filter((layer) => layer.getTooltip?.()).map((layer) => {
    const text = layer.openTooltip().getTooltip().getElement()?.textContent;
    layer.closeTooltip();
    return text;
}).join(" ")"""


def marked(kind):
    return f"{MARKUP}{kind}"


def kinds_in(text, spelling=str):
    return {kind for kind in KINDS if spelling(marked(kind)) in text}


def mark_everything(cast):
    """An open auction in which every name and reason holds markup."""
    Company.objects.filter(pk=cast.operator.company_id).update(name=marked("company"))
    Hub.objects.filter(company=cast.operator.company).update(name=marked("hub"))
    for user in (cast.operator, cast.admin):
        User.objects.filter(pk=user.pk).update(username=f"{marked('user')} {user.role}")
        user.refresh_from_db()
    lifecycle.cancel_auction(cast.admin, cast.auction_id, reason=marked("reason"))
    auction = cast.open(name=marked("auction"))
    cast.bid(cast.rival, 100, name=f"{marked('mission')} east")
    cast.bid(cast.operator, 500, name=marked("mission"))
    cast.bid(cast.operator, 300, NORTH, minute=20, name=f"{marked('mission')} north")
    voided = cast.bid(cast.operator, 200, minute=40, name=f"{marked('mission')} void")
    voiding.void_bids(cast.admin, auction.pk, [voided.first_bid_id], reason=marked("reason"))
    close(cast, SOUTH, marked("zone"))
    named = Cap(kind="missions", company=cast.operator.company, limit=9)
    caps.set_caps(cast.admin, auction.pk, [named], reason=marked("reason"))
    drafts.save_draft(cast.operator, auction, {"name": marked("draft"), "destination": marked("draft")})


def expect_text(page, *kinds):
    for kind in kinds:
        expect(page.get_by_text(marked(kind)).filter(visible=True).first).to_be_visible()


def expect_tooltips(page, *kinds):
    eventually(lambda: kinds_in(page.evaluate(READ_TOOLTIPS)) >= set(kinds), seconds=30)


def open_tab(page, name, *kinds):
    page.get_by_role("tab", name=name).click()
    expect_text(page.get_by_role("tabpanel"), *kinds)


def test_names_stay_text_wherever_a_script_draws_them(live, visit):
    mark_everything(live)
    live.until_cleared()

    def watched(user, path):
        page = visit(user, "/healthz")
        page.add_init_script(WATCH_FOR_ELEMENTS)  # a script error fails the test
        page.goto(path)
        return page

    page = watched(live.operator, live.path())
    expect_text(page, "auction", "mission", "reason")
    expect_tooltips(page, "mission", "hub", "zone")
    page.get_by_role("button", name=f"{marked('mission')} void").click()
    expect_text(page.locator(".missions"), "reason")
    open_tab(page, "Timeline")
    open_tab(page, "Bill")
    open_tab(page, "New mission", "draft")
    page.get_by_label("Where to?").fill(f"{NORTH.lat}, {NORTH.lon}")
    page.get_by_label("worth to you").fill("400")
    page.locator("#new [name=name]").evaluate("(field, name) => (field.value = name)", marked("mission"))
    page.get_by_role("button", name="See routes and prices").click()
    page.get_by_role("button", name="Bid on this mission").click()
    expect_text(page.get_by_role("dialog"), "mission")

    page = watched(live.admin, live.path("control/"))
    expect_text(page, "auction", "company", "reason")
    expect_tooltips(page, "company", "mission", "hub", "zone")
    open_tab(page, "Caps")
    page.get_by_role("button", name="Preview", exact=True).click()
    expect_text(page.locator("#preview"), "company")
    open_tab(page, "Bids", "mission", "company")
    page.get_by_role("listitem").filter(has_text="mission void").get_by_role("button").click()
    expect_text(page.get_by_role("dialog"), "mission")
    expect(page.get_by_role("dialog").get_by_title(marked("reason"))).to_be_visible()
    page.goto("/zones/")
    expect_tooltips(page, "zone")
    page.goto("/hubs/")
    expect_tooltips(page, "company", "hub", "zone")

    page = watched(live.regulator, live.path("oversight/"))
    expect_text(page, "auction", "company", "mission")
    expect_tooltips(page, "company", "mission", "hub", "zone")
    page.mouse.click(*map_point(page, MIDDLE))
    expect_text(page.locator("#holders"), "company", "mission")


@pytest.fixture
def settled(cast):
    """The same auction, settled, with a flight revoked and everything else that has a name."""
    mark_everything(cast)
    cast.sheet = checked(cast, as_csv([row(cast, marked("mission"), hub=marked("hub"))]))
    keys.create_key(cast.operator, marked("key"), ["read"])
    hub = hub_services.propose(cast.operator, name=f"{marked('hub')} 2", position=NORTH, radius_m=500)
    hub_services.decide(cast.admin, hub.pk, approve=False, note=marked("reason"))
    company = cast.operator.company
    invitations.invite(
        cast.operator, email="a@example.test", role=Role.OPERATOR, company=company, language="en"
    )
    cast.settle()
    zone_services.lift_zone(cast.admin, close(cast, NORTH, marked("zone")).pk, reason=marked("reason"))
    schedule_services.repeat_auction(cast.admin, cast.auction_id, every_minutes=1440, bidding_minutes=30)
    notice_tasks.write_notices()
    return cast


def test_names_stay_text_in_the_pages_that_the_server_draws(settled):
    cast, company_id = settled, settled.operator.company_id
    pages = {
        cast.operator: {
            "/auctions/": "auction company",
            "/account/": "user company",
            "/people/": "user company",
            "/hubs/": "hub reason",
            "/keys/": "key",
            "/notices/": "auction mission reason",
            **dict.fromkeys(("schedule/", "statement/"), "auction company mission"),
            **dict.fromkeys(("", "route/"), "auction hub"),
            "sheets/": "auction",
            f"sheets/{cast.sheet.pk}/": "mission hub",
            "downloads/": "auction mission",
            f"/day/?day={cast.auction.starts_at.astimezone(cast.auction.zone).date()}": "mission hub",
        },
        cast.admin: {
            "/auctions/new/": "company",
            "/zones/": "zone reason user",
            "/schedules/": "auction",
            "/people/invite/": "company",
            f"/people/{cast.operator.pk}/remove/": "user",
            "control/": "auction company",
        },
        cast.regulator: {
            **dict.fromkeys(("oversight/", "oversight/figures/", "oversight/payments/"), "auction company"),
            f"oversight/payments/{company_id}/": "company mission",
            "oversight/report/": "auction company mission zone reason",
            "oversight/log/": "company reason user",
            "oversight/revisions/": "company",
            "oversight/spoilers/": "auction",
        },
    }
    opened(cast.client(cast.regulator), cast.path(f"oversight/payments/{company_id}/"))
    oversight_tasks.analyse()  # works out which missions the payment rests on
    missing = {}
    for user, expected in pages.items():
        client = cast.client(user)
        for path, kinds in expected.items():
            text = opened(client, path if path.startswith("/") else cast.path(path)).text
            assert "<x-mark" not in text, path
            if unseen := set(kinds.split()) - kinds_in(text, escape):
                missing[path] = unseen
    assert missing == {}


def test_mail_is_plain_text_with_names_as_they_were_typed(settled):
    letters = [letter.message() for letter in delivered()]
    assert {letter.get_content_type() for letter in letters} == {"text/plain"}
    text = "\n".join(f"{letter['Subject']}\n{letter.get_payload(decode=True).decode()}" for letter in letters)
    assert kinds_in(text) >= {"company", "hub", "mission", "auction", "reason"}
    assert kinds_in(text, escape) == set()


def test_no_name_becomes_a_formula_or_leaves_a_download_header(settled):
    cast, mission = settled, settled.auction.missions.get(name=marked("mission"))
    own = ("downloads/all/csv", f"downloads/{mission.pk}/csv", "sheets/template.csv")
    downloads = {
        cast.operator: (*own, f"sheets/{cast.sheet.pk}/report.csv"),
        cast.regulator: ("oversight/payments.csv", "oversight/flights.csv"),
    }
    for user, paths in downloads.items():
        for path in paths:
            reply = opened(cast.client(user), cast.path(path))
            cells = [
                cell for line in csv.reader(io.StringIO(reply.content.decode("utf-8-sig"))) for cell in line
            ]
            assert {cell[0] for cell in cells if MARKUP in cell} == {"'"}, path
            assert re.fullmatch(r'attachment; filename="[\w-]+\.csv"', reply["Content-Disposition"]), path

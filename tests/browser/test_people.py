"""Journeys through accounts, hubs, notices and papers in the running service."""

import re
from urllib.parse import urlsplit

import pyotp
from playwright.sync_api import expect

from auction.accounts import invitations
from auction.accounts.models.outbox import Letter
from auction.market.models import Hub
from tests.browsing import PHONE, assert_accessible, map_point
from tests.cast import MIDDLE, NORTH, eventually
from tests.people.helpers import NEW_PASSWORD, close_airspace


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name).click()
    page.wait_for_load_state()


def test_a_new_admin_sets_up_two_step_sign_in_and_invites_a_company(live, visit):
    page = visit(None, urlsplit(invitations.admin_link("chief@city.example")).path)
    page.get_by_label("New password", exact=True).fill(NEW_PASSWORD)
    page.get_by_label("New password again").fill(NEW_PASSWORD)
    press(page, "Create my account")
    expect(page.locator(".menu summary")).to_have_text("chief@city.example")

    page.goto("/account/")
    follow(page, "Set up two-step sign-in")
    assert_accessible(page)
    page.get_by_label("Code", exact=True).fill(
        pyotp.TOTP(page.inner_text("#totp-key").replace(" ", "")).now()
    )
    page.get_by_label("Your password").fill(NEW_PASSWORD)
    press(page, "Turn on")
    recovery_code = page.locator(".recovery-codes code").first.inner_text()
    page.locator(".menu summary").click()
    press(page, "Sign out")

    page.get_by_label("Email address or user name").fill("chief@city.example")
    assert_accessible(page)
    page.get_by_label("Password").fill(NEW_PASSWORD)
    page.keyboard.press("Enter")
    page.get_by_label("Code").fill(recovery_code)
    press(page, "Sign in")
    expect(page.locator(".menu summary")).to_be_visible()

    page.goto("/people/")
    follow(page, "Invite a company")
    page.get_by_label("Company name").fill("Kite <b>Air</b>")
    page.get_by_label("Its owner's email address").fill("owner@kite.example")
    press(page, "Send the invitation")
    expect(page.locator("section", has_text="Kite <b>Air</b>")).to_contain_text("Invited")
    assert_accessible(page)
    eventually(lambda: not Letter.objects.exists())  # a worker has sent it


def test_an_owner_proposes_a_hub_on_the_map_and_an_admin_approves_it(live, visit):
    owner = visit(live.operator, "/hubs/", **PHONE)
    expect(owner.locator("#map_city.picking")).to_be_visible()
    owner.touchscreen.tap(*map_point(owner, NORTH))
    expect(owner.get_by_label("Place")).to_have_value(re.compile(r"38\.27[67]\d+, 140\.8[89]\d+"))
    owner.get_by_label("Hub name").fill("<i>Roof</i> ${1}")
    press(owner, "Send for approval")
    expect(owner.locator(".badge.proposed")).to_be_visible()
    assert_accessible(owner)

    admin = visit(live.admin, "/hubs/")
    press(admin, "<i>Roof</i> ${1}")
    expect(admin.locator(".leaflet-tooltip").first).to_have_text("<i>Roof</i> ${1}")
    assert_accessible(admin)
    press(admin, "Approve")
    expect(admin.locator(".badge.approved")).to_have_count(3)
    assert Hub.objects.latest("pk") in live.auction.hubs.all()


def test_an_operator_who_walked_away_finds_the_result_and_its_papers(live, visit):
    live.bid(live.operator, 5000, name="Soup")
    live.bid(live.operator, 3000, to=NORTH, minute=12, name="Medicine")
    live.bid(live.rival, 1200)
    page = visit(live.operator, "/notices/", timezone_id="America/Los_Angeles", **PHONE)
    expect(page.get_by_text("Nothing yet.")).to_be_visible()
    live.settle()
    close_airspace(live, MIDDLE)
    expect(page.locator("#unread")).to_have_text("2")  # the result, and one notice for the zone

    follow(page, "Notices")
    expect(page.locator(".notice").first).to_contain_text("Do not fly these")
    assert_accessible(page)
    page.get_by_role("link", name="Open the flight schedule").first.click()
    expect(page.locator("#revoked")).to_contain_text("Soup")
    expect(page.locator("#flights tbody th")).to_have_text(["Medicine"])
    expect(page.locator("#unread")).to_be_hidden()
    assert_accessible(page)
    follow(page, "Statement")
    expect(page.locator("#to-pay")).to_have_text("¥450")
    assert_accessible(page)
    page.emulate_media(media="print")
    expect(page.get_by_role("button", name="Print")).to_be_hidden()

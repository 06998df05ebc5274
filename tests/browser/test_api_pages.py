import pytest
from playwright.sync_api import expect

from auction.accounts import keys
from tests.browsing import PHONE, assert_accessible
from tests.cast import PASSWORD

pytestmark = pytest.mark.stack


def test_an_operator_makes_a_key_sees_it_once_and_revokes_it(live, visit):
    page = visit(live.operator, "/auctions/")
    page.locator(".menu summary").click()
    page.get_by_role("link", name="API keys").click()
    expect(page.get_by_text("You have no keys.")).to_be_visible()
    page.get_by_label("Name").fill("<b>Dispatch</b>")
    page.get_by_label("Place and raise binding bids").check()
    page.get_by_label("Your password").fill(PASSWORD)
    page.keyboard.press("Enter")
    secret = page.get_by_label("Your new key").input_value()
    assert keys.recognise(secret).scopes == ["bid", "read"]
    expect(page.get_by_role("button", name="Copy")).to_be_visible()
    assert_accessible(page)
    page.set_viewport_size(PHONE["viewport"])
    assert_accessible(page)

    page.reload()
    expect(page.get_by_role("heading", name="<b>Dispatch</b>")).to_have_count(1)
    assert secret not in page.content()
    page.get_by_text("Revoke", exact=True).click()
    page.get_by_role("button", name="Revoke this key").click()
    expect(page.get_by_text("You have no keys.")).to_be_visible()
    assert keys.recognise(secret) is None


def test_the_reference_needs_no_sign_in_and_no_other_host_and_its_links_lead_somewhere(visit):
    page = visit(None, "/api/v1/docs")
    page.get_by_text("Bid on new missions").click()
    expect(page.locator("#place_missions")).to_contain_text("Idempotency-Key")
    page.locator("#place_missions").get_by_role("link", name="NewMissions").click()
    expect(page.locator("#NewMissions")).to_be_in_viewport()
    dangling = "links => links.map(link => link.hash).filter(hash => !document.querySelector(hash))"
    assert page.locator("a[href^='#']").evaluate_all(dangling) == []
    page.set_viewport_size(PHONE["viewport"])
    assert_accessible(page)

from playwright.sync_api import expect

from tests.browsing import PHONE, assert_accessible
from tests.spoilers.stories import bid_under_quotes, creep, rival_flies

MINUTES = (0, 10, 20, 30, 36, 42, 48, 54)


def test_the_regulator_waits_for_the_check_and_reads_the_evidence(live, visit):
    rival_flies(live, minutes=MINUTES)
    bid_under_quotes(live, minutes=MINUTES)
    creep(live, [80, 88, 96, 104])
    live.until_cleared()

    page = visit(live.regulator, live.path("oversight/spoilers/"))

    suspect = page.get_by_role("region", name="Westwind Couriers")
    expect(suspect).to_contain_text("Its losing bids sit just under the price.")
    expect(suspect.get_by_role("row", name="Eastlight Freight")).to_contain_text("¥1,200")
    expect(suspect.get_by_role("cell", name="¥80 → ¥88 → ¥96")).to_have_count(2)
    suspect.get_by_text("Show the rest").press("Enter")
    expect(suspect.get_by_role("cell", name="¥80 → ¥88 → ¥96")).to_have_count(4)
    assert_accessible(page)
    page.set_viewport_size(PHONE["viewport"])
    assert_accessible(page)

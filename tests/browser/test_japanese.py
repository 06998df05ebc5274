from playwright.sync_api import expect

from tests.browsing import PHONE, assert_accessible, map_point
from tests.cast import IN_A_ZONE, MIDDLE


def test_on_a_phone_an_operator_switches_to_japanese_is_refused_and_then_wins(live, visit):
    page = visit(live.operator, live.path(), **PHONE)
    expect(page.locator("#connection")).to_contain_text("the best possible result")
    page.get_by_role("button", name="日本語").click()
    expect(page.locator("#connection")).to_contain_text("最善の結果")
    expect(page.get_by_role("button", name="拡大", exact=True)).to_be_visible()
    expect(page.locator("html")).to_have_attribute("lang", "ja")
    assert_accessible(page)

    page.touchscreen.tap(*map_point(page, MIDDLE))
    page.get_by_label("目的地").fill(f"{IN_A_ZONE.lat}, {IN_A_ZONE.lon}")
    page.get_by_label("この便の価値").fill("１，２００円")
    page.get_by_role("button", name="経路と価格を見る").click()
    expect(page.get_by_text("目的地が飛行禁止区域")).to_be_visible()
    assert_accessible(page)

    page.get_by_label("目的地").fill("東照宮駅")
    page.get_by_role("button", name="経路と価格を見る").click()
    expect(page.get_by_text("現時点では落札見込みです")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("button", name="このミッションに入札").click()
    expect(page.get_by_role("dialog")).to_contain_text("減額や撤回はできません")
    assert_accessible(page)
    page.get_by_role("dialog").get_by_role("button", name="入札する（撤回不可）").click()

    expect(page.locator(".missions .badge")).to_have_text("落札見込み")
    assert_accessible(page)
    mission = live.auction.missions.get()
    assert (mission.name, mission.value) == ("東照宮駅", 1200)

    page.get_by_role("button", name="English").click()
    expect(page.locator(".missions .badge")).to_have_text("Winning")

"""One round of the drill: a fresh auction, one fault, and the checks that must hold afterwards."""

import io
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta

from django.conf import settings
from django.core.management import call_command
from playwright.sync_api import Browser, Page, sync_playwright

from auction.accounts.models import User
from auction.config.launcher import LOOPBACK
from auction.market.models import Auction, Bid
from auction.market.presets import CITY
from auction.market.selectors import access
from scenarios import busy_hour, loading
from tools.trials.bidders import Caller
from tools.trials.faults import kill_worker_in_final_search
from tools.trials.relay import Relay
from tools.trials.scene import Scene
from tools.trials.stack import Stack
from tools.trials.witnesses import Follower, SteadyBidder, expect, wait_until

RULES = CITY | {"final_search_seconds": 10, "flight_fee": 50}
OPENING_MISSIONS = 40
CROWDED_MISSIONS = 300


@contextmanager
def optional_browser() -> Iterator[Browser | None]:
    program = (
        os.environ.get("AUCTION_CHROMIUM")
        or shutil.which("chromium-headless-shell")
        or shutil.which("chromium")
    )
    if program is None:
        print("No Chromium was found, so only programs follow the auction.")
        yield None
        return
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-background-networking"])


def play(
    stack: Stack, relays: dict[str, Relay], browser: Browser | None, fault: Callable[[Scene], None]
) -> str:
    auction, callers = _open_auction(crowded=fault is kill_worker_in_final_search)
    opening_revision = auction.revision
    bidder = SteadyBidder(auction, stack.ports, callers)
    followers = [Follower(auction, stack.ports[index % 2], caller) for index, caller in enumerate(callers)]
    page = _desk(browser, auction, stack.ports[0], callers[0]) if browser else None
    scene = Scene(stack, relays, auction, bidder, followers)
    try:
        bidder.start()
        bidder.wait_for_more(10)
        fault(scene)
        if scene.is_in("open") and not bidder.refusals:
            bidder.wait_for_more(10)
        scene.settle()
        bidder.join()
        auction.refresh_from_db()
        _check_bids(auction, bidder, opening_revision)
        _check_record(scene)
        for follower in followers:
            _check_follower(auction, follower)
        if page:
            _check_desk(auction, page, callers[0].user)
    finally:
        bidder.stopped = True
        for follower in followers:
            follower.stopped = True
        if page:
            page.context.close()
    tries = f"{bidder.retries} tries repeated, slowest reply {bidder.slowest:.1f} s"
    return f"{len(bidder.receipts)} bids acknowledged, {tries}"


def _open_auction(*, crowded: bool) -> tuple[Auction, list[Caller]]:
    auction = loading.load_busy_hour(1, open_for=timedelta(hours=1), operators=(), rules=RULES)
    User.objects.update(email="")
    missions = busy_hour.missions(1)[: CROWDED_MISSIONS if crowded else OPENING_MISSIONS]
    # All leave within five minutes, so that even a few compete.
    missions = [replace(mission, after_start=mission.after_start / 12) for mission in missions]
    operators = loading.study_operators().values()
    for user in operators:
        loading.place_wishes(user, auction, missions)
    auction.refresh_from_db()
    return auction, [Caller(user) for user in operators]


def _desk(browser: Browser, auction: Auction, port: int, caller: Caller) -> Page:
    context = browser.new_context(base_url=(url := f"http://{LOOPBACK}:{port}"))
    context.add_cookies([{"name": settings.SESSION_COOKIE_NAME, "value": caller.session, "url": url}])
    page = context.new_page()
    page.goto(f"/auctions/{auction.pk}/")
    page.wait_for_selector(".missions li")
    page.evaluate("window.neverReloaded = true")
    return page


def _check_bids(auction: Auction, bidder: SteadyBidder, opening_revision: int) -> None:
    expect(set(bidder.refusals) <= {"closed"}, f"only the close refuses a bid (refusals: {bidder.refusals})")
    expect(not bidder.crashes, "no bid gets a 500")
    events = auction.events.filter(action__startswith="bid.", revision__gt=opening_revision)
    acknowledged = sorted((reply["revision"], reply["receipt"]) for reply in bidder.receipts)
    expect(
        list(events.values_list("revision", "hash")) == acknowledged,
        "the log has each acknowledged bid once, and no other",
    )
    stored = dict(Bid.objects.filter(mission__auction=auction).values_list("pk", "value"))
    in_order = sorted(bidder.receipts, key=lambda reply: reply["revision"])
    told = {
        bid["id"]: bid["value"]
        for reply in in_order
        for mission in reply["missions"]
        for bid in mission["bids"]
    }
    expect(told.items() <= stored.items(), "each bid stands at its last acknowledged value")
    expect(not events.filter(at__gte=auction.closes_at).exists(), "no bid is accepted after the close")
    expect(auction.events.filter(action="auction.settled").count() == 1, "there is one settlement")


def _check_record(scene: Scene) -> None:
    file = str(scene.stack.folder / f"record-{scene.auction.pk}")
    call_command("export_record", str(scene.auction.pk), file, stdout=io.StringIO())
    receipts = [*(reply["receipt"] for reply in scene.bidder.receipts), *scene.late_receipts]
    call_command("verify_record", file, *(f"--receipt={each}" for each in receipts), stdout=io.StringIO())


def _check_follower(auction: Auction, follower: Follower) -> None:
    wait_until(lambda: follower.state == "settled", "each client hears of the settlement")
    user = follower.caller.user
    truth = {
        row[0]: row[1:]
        for row in access.missions(user, auction).values_list("pk", "standing", "value", "winning_bid")
    }
    wait_until(lambda: follower.missions == truth, "each client has every mission right")
    expect(follower.account["bill"]["amount"] == _bill(auction, user), "each client has the right bill")


def _check_desk(auction: Auction, page: Page, user: User) -> None:
    missions = access.missions(user, auction)
    to_pay = _bill(auction, user) + auction.flight_fee * missions.exclude(booking=None).count()
    truth = ["Settled", str(missions.filter(standing="winning").count()), f"¥{to_pay:,}"]
    shown = page.locator("#auction-state, #won-count, #bill-amount").all_inner_texts
    wait_until(lambda: shown() == truth, "the desk in a browser shows the true result")
    expect(page.evaluate("window.neverReloaded"), "the desk was not reloaded")


def _bill(auction: Auction, user: User) -> int:
    return auction.participants.values_list("bill__amount", flat=True).get(company=user.company_id)

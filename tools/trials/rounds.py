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
from auction.market.selectors import access
from auction.market.services import bidding, lifecycle
from scenarios import busy_hour, generator, loading
from tools.trials.bidders import Caller
from tools.trials.faults import Scene
from tools.trials.stack import Stack
from tools.trials.witnesses import Follower, SteadyBidder, expect, wait_until

OPENING_MISSIONS = 300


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


def play(stack: Stack, browser: Browser | None, fault: Callable[[Scene], None]) -> str:
    auction, callers = _open_auction()
    opening_revision = auction.revision
    bidder = SteadyBidder(auction, stack.ports, callers)
    followers = [Follower(auction, stack.ports[index % 2], caller) for index, caller in enumerate(callers)]
    page = _desk(browser, auction, stack.ports[0], callers[-1]) if browser else None
    try:
        bidder.start()
        bidder.wait_for_more(10)
        fault(Scene(stack, auction, bidder, followers))
        if Auction.objects.filter(pk=auction.pk, state="open").exists() and not bidder.refusals:
            bidder.wait_for_more(10)
            lifecycle.close_auction(None, auction.pk)
        bidder.join()
        wait_until(Auction.objects.filter(pk=auction.pk, state="settled").exists, "the auction settles")
        auction.refresh_from_db()
        _check_bids(auction, bidder, opening_revision)
        _check_record(stack, auction, bidder)
        for follower in followers:
            _check_follower(auction, follower)
        if page:
            _check_desk(auction, page, callers[-1].user)
    finally:
        bidder.stopped = True
        for follower in followers:
            follower.stopped = True
        if page:
            page.context.close()
    return f"{len(bidder.receipts)} bids acknowledged, {bidder.retries} tries repeated"


def _open_auction() -> tuple[Auction, list[Caller]]:
    spec = busy_hour.DEMAND
    auction = loading.load(spec, seed=1, open_for=timedelta(hours=1), with_missions=False)
    User.objects.update(email="")
    missions = generator.build(spec, 1, auction.starts_at).missions[:OPENING_MISSIONS]
    operators = loading.study_operators()
    for letter, user in operators.items():
        own = [
            replace(loading.new_mission(mission, 0), hub_id=None)
            for mission in missions
            if mission.operator == letter
        ]
        bidding.place_missions(user, auction.pk, own)
    auction.refresh_from_db()
    return auction, [Caller(user) for user in operators.values()]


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


def _check_record(stack: Stack, auction: Auction, bidder: SteadyBidder) -> None:
    file = str(stack.folder / f"record-{auction.pk}")
    call_command("export_record", str(auction.pk), file, stdout=io.StringIO())
    receipts = [f"--receipt={reply['receipt']}" for reply in bidder.receipts]
    call_command("verify_record", file, *receipts, stdout=io.StringIO())


def _check_follower(auction: Auction, follower: Follower) -> None:
    wait_until(lambda: follower.state == "settled", "each client hears of the settlement")
    user = follower.caller.user
    truth = {
        row[0]: row[1:]
        for row in access.missions(user, auction).values_list("pk", "standing", "value", "winning_bid")
    }
    expect(follower.missions == truth, "each client has every mission right")
    expect(follower.account["bill"]["amount"] == _bill(auction, user), "each client has the right bill")


def _check_desk(auction: Auction, page: Page, user: User) -> None:
    missions = access.missions(user, auction)
    truth = [
        "Settled",
        f"{missions.filter(standing='winning').count()} / {missions.count()}",
        f"¥{_bill(auction, user):,}",
    ]
    shown = page.locator("#auction-state, #won-count, #bill-amount").all_inner_texts
    wait_until(lambda: shown() == truth, "the desk in a browser shows the true result")
    expect(page.evaluate("window.neverReloaded"), "the desk was not reloaded")


def _bill(auction: Auction, user: User) -> int:
    return auction.participants.values_list("bill__amount", flat=True).get(company=user.company_id)

"""What the demo starts with: sign-ins for every role, and a day of auctions over Sendai."""

import json
import secrets
import time
from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.utils import timezone

from auction.accounts.models import Role, User
from auction.config.storage import write_private
from auction.core.errors import LockTimeout, Refusal
from auction.market.models import Auction
from auction.market.sweep import close_due_auctions
from scenarios import busy_hour, generator, loading, quiet_hours, sendai

SIMULATED = ("A", "B")
NEWCOMER = "operator-c"
SETTLING_SECONDS = 120
TRIES = 5


def sign_ins() -> dict[str, str]:
    """User name to password. Passwords are made once, and kept in the data folder for the next start."""
    path = settings.DATA_DIR / "sign-ins.json"
    passwords = json.loads(path.read_text()) if path.exists() else {}
    users: list[User] = [
        *loading.study_operators().values(),
        loading.ensure_user("admin", Role.ADMIN),
        loading.ensure_user("regulator", Role.REGULATOR),
    ]
    for user in users:
        if user.username not in passwords or not user.has_usable_password():
            passwords[user.username] = "-".join(secrets.token_hex(2) for _ in range(4))
            user.set_password(passwords[user.username])
            user.save()
    write_private(path, json.dumps(passwords))
    return {
        user.username: passwords[user.username]
        if user.check_password(passwords[user.username])
        else "(changed)"
        for user in users
    }


def open_auction(open_for: timedelta, *, with_missions: bool, scenario: str = busy_hour.NAME) -> Auction:
    """The first auction that is still taking bids, or else a new one. The busy hour opens empty, to be up sooner."""
    close_due_auctions()
    if running := Auction.objects.filter(state__in=[Auction.State.OPEN, Auction.State.PAUSED]).last():
        return running
    seed = Auction.objects.count() + 1
    if scenario != busy_hour.NAME:
        return loading.load(generator.TABLE_1[scenario], seed, open_for=open_for, with_missions=with_missions)
    return loading.load_busy_hour(seed, open_for=open_for, operators=())


def surround(busy: Auction) -> None:
    """The rest of the day. It needs the workers, which settle the earlier auction."""
    with suppress(Refusal, LockTimeout):  # the last run's auction may still be settling those departures
        earlier, deadline = quiet_hours.open_around(busy), time.monotonic() + SETTLING_SECONDS
        while earlier.state == Auction.State.CLOSED and time.monotonic() < deadline:
            time.sleep(0.3)
            earlier.refresh_from_db()
        quiet_hours.act(earlier)


def bid_busy_hour(auction: Auction, *, simulated: bool) -> None:
    """For the operators that no simulation plays. An admin may close the auction meanwhile."""
    unplayed = [letter for letter in sendai.OPERATORS if not (simulated and letter in SIMULATED)]
    for _try in range(TRIES):
        with suppress(LockTimeout):  # a busy machine must not end the demo, and nothing is bid twice
            with suppress(Refusal):
                loading.place_busy_hour(Auction.objects.get(pk=auction.pk), auction.pk, unplayed)
            return


def welcome(url: str, auction: Auction, passwords: dict[str, str], *, simulated: bool) -> str:
    notes = {f"operator-{letter.lower()}": "simulated" for letter in SIMULATED if simulated} | {
        NEWCOMER: "yours"
    }
    closes = timezone.localtime(auction.closes_at, auction.zone)
    mail_folder = getattr(settings, "EMAIL_FILE_PATH", None)
    lines = [
        "",
        f"The auction is at {url}/",
        f"{auction.name}: bidding closes at {closes:%H:%M %Z}.",
        "",
        *(
            f"  {name:<11} {password:<20} {notes.get(name, '')}".rstrip()
            for name, password in passwords.items()
        ),
        "",
        *([f"Mail is not sent, but written to {mail_folder}."] if mail_folder else []),
        f"Sign in as {NEWCOMER} and order a flight. Ctrl-C stops everything; data stays in {settings.DATA_DIR}.",
    ]
    return "\n".join(lines)

"""The sweep writes notices itself, so they wait behind no solve and need no broker. A worker sends the mail."""

from collections.abc import Callable
from time import monotonic

from django.urls import get_resolver
from django.utils import timezone

from auction.accounts import mail
from auction.market import broker
from auction.market.notices import briefing

BRIEFING_TURN_SECONDS = 1


@broker.task("market.mail")
def send_mail() -> None:
    # One sender at a time, or a mail server that hangs would hold every worker.
    with broker.lease("mail", 3 * mail.SENDING_TURN.seconds) as held:
        if held:
            mail.send_due()


def write_notices() -> None:
    turn_ends = monotonic() + BRIEFING_TURN_SECONDS
    for participant_id in briefing.due(timezone.now()):
        # The first link loads every view, which takes seconds. In a transaction it would stop SQLite's bids.
        get_resolver().reverse_dict  # noqa: B018
        briefing.brief(participant_id)
        if monotonic() > turn_ends:  # the sweep also has auctions to close
            return


def wake_mail() -> None:
    if mail.due_letters().exists():
        broker.wake(send_mail)


CHORES: list[Callable[[], None]] = [write_notices, wake_mail]

"""The end of a load test: every auction closes at once, and has to settle by itself."""

import subprocess
import sys
import time
from typing import Any

from django.db import connection

from auction.config import launcher
from auction.market.models import Auction
from auction.market.models.searches import Search
from auction.market.services import lifecycle
from tools.trials.stack import Stack

SETTLING_SECONDS = 600


def close_and_wait(auctions: list[Auction]) -> None:
    for auction in auctions:
        lifecycle.close_auction(None, auction.pk)
    wait_for(auctions)


def wait_for(auctions: list[Auction]) -> None:
    deadline = time.monotonic() + SETTLING_SECONDS
    while Auction.objects.filter(pk__in=[each.pk for each in auctions], state="closed").exists():
        if time.monotonic() > deadline:
            raise SystemExit(f"An auction had not settled {SETTLING_SECONDS} s after the close.")
        time.sleep(0.5)
    for auction in auctions:
        auction.refresh_from_db()


def measure(stack: Stack, auctions: list[Auction]) -> dict[str, Any]:
    close_and_wait(auctions)
    figures: dict[str, Any] = {"settlements": [settlement(auction) for auction in auctions]}
    figures["megabytes after settling"] = {name: round(used[1]) for name, used in stack.usage().items()}
    record = stack.folder / "record.json"
    subprocess.run(
        [sys.executable, *launcher.manage("export_record", str(auctions[0].pk), str(record))],
        check=True,
        capture_output=True,
    )
    started = time.monotonic()
    checked = subprocess.run(
        [sys.executable, *launcher.manage("verify_record", str(record))], capture_output=True, text=True
    )
    figures["verify_record (s)"] = round(time.monotonic() - started, 1)
    figures["verify_record says"] = (checked.stdout + checked.stderr).splitlines()[-4:]
    figures["megabytes of a record"] = round(record.stat().st_size / 1e6, 1)
    figures["megabytes stored for an auction"] = round(_database_bytes() / Auction.objects.count() / 1e6, 1)
    return figures


def settlement(auction: Auction) -> dict[str, Any]:
    final, live = auction.result, auction.results.filter(revision=auction.revision).first()
    assert final and live and auction.settled_at
    return {
        "seconds after the close": round((auction.settled_at - auction.closes_at).total_seconds()),
        "rounds": Search.objects.filter(auction=auction).values_list("rounds_concluded", flat=True).first(),
        "live value, % of final": round(100 * live.value / final.value, 2),
        "gap %": round(float(final.gap_percent), 2),
        "flown": [auction.missions.exclude(winning_bid=None).count(), auction.missions.count()],
    }


def _database_bytes() -> int:
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT pg_database_size(current_database())")
        else:
            cursor.execute("SELECT page_count * page_size FROM pragma_page_count(), pragma_page_size()")
        return cursor.fetchone()[0]

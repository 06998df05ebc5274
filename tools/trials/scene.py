"""What a fault is done to, and ways to catch the service at the worst moment."""

import os
import signal
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field

from django.conf import settings
from django.db import OperationalError, connection, transaction

from auction.config.launcher import Program
from auction.market.models import Auction
from auction.market.services import lifecycle
from tools.trials.relay import Relay
from tools.trials.stack import Stack
from tools.trials.witnesses import Follower, SteadyBidder, wait_until

STUCK_SECONDS = 3


@dataclass
class Scene:
    stack: Stack
    relays: dict[str, Relay]  # between the service and its "broker" and "database"
    auction: Auction
    bidder: SteadyBidder
    followers: list[Follower]
    late_receipts: list[str] = field(default_factory=list)

    def restart(self, program: Program) -> None:
        self.stack.supervisor.kill(program)
        self.stack.supervisor.start(program)

    def is_in(self, state: str) -> bool:
        return Auction.objects.filter(pk=self.auction.pk, state=state).exists()

    def settle(self) -> None:
        if self.is_in("open") and not self.bidder.refusals:
            lifecycle.close_auction(None, self.auction.pk)
        wait_until(lambda: self.is_in("settled"), "the auction settles")

    @contextmanager
    def frozen(self, program: Program) -> Iterator[None]:
        process = self.stack.supervisor.running[program].pid
        os.kill(process, signal.SIGSTOP)
        try:
            yield
        finally:
            os.kill(process, signal.SIGCONT)

    def lock_is_stuck(self) -> bool:
        try:
            if not self.stack.postgres:
                with sqlite_locked():
                    return False
            with transaction.atomic(), connection.cursor() as cursor:
                cursor.execute(f"SET LOCAL lock_timeout = '{STUCK_SECONDS}s'")
                Auction.objects.select_for_update(no_key=True).get(pk=self.auction.pk)
                return False
        except (OperationalError, sqlite3.OperationalError):
            return True

    def kill_before_commit(
        self, programs: list[Program], last_write: str, begin: Callable[[], object]
    ) -> None:
        """A trigger holds a transaction at its last write. The programs are killed there, and not started again."""
        trigger = f"CREATE TRIGGER stall AFTER {last_write}"
        with connection.cursor() as cursor:

            def sleeps() -> bool:
                cursor.execute("SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'")
                return bool(cursor.fetchone()[0])

            if self.stack.postgres:
                body = "BEGIN PERFORM pg_sleep(5); RETURN NULL; END"
                cursor.execute(f"CREATE FUNCTION stall() RETURNS trigger AS '{body}' LANGUAGE plpgsql")
                cursor.execute(f"{trigger} EXECUTE FUNCTION stall()")
            else:
                endless = "SELECT count(*) FROM market_bid a, market_bid b, market_bid c, market_bid d"
                cursor.execute(f"{trigger} BEGIN {endless}; END")
            begin()
            wait_until(sleeps if self.stack.postgres else self.lock_is_stuck, "the transaction is under way")
            for program in programs:
                self.stack.supervisor.kill(program)
            cursor.execute("DROP FUNCTION stall CASCADE" if self.stack.postgres else "DROP TRIGGER stall")


@contextmanager
def sqlite_locked() -> Iterator[None]:
    with closing(sqlite3.connect(settings.DATABASES["default"]["NAME"], timeout=STUCK_SECONDS)) as database:
        database.execute("BEGIN IMMEDIATE")
        yield

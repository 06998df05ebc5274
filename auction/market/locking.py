"""The two locks. Take the city's before any auction's, and never solve while holding either."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from django.db import OperationalError, connection, transaction
from django.db.models import QuerySet

from auction.config import waits
from auction.core.errors import LockTimeout
from auction.core.prepared import columns, instance, prepared
from auction.market.models import Auction

CITY_LOCK_ID = 0x534B59
LOCK_TIMEOUT_CODES = ("55P03", "SQLITE_BUSY")
_sqlite_writer = threading.Lock()


@contextmanager
def write_transaction() -> Iterator[None]:
    """Raises LockTimeout, having stored nothing, if it waits too long for any lock."""
    try:
        with ExitStack() as begun:
            with _turn_to_begin():
                begun.enter_context(transaction.atomic())
            yield
    except OperationalError as error:
        cause = getattr(error.__cause__, "sqlstate", None) or getattr(
            error.__cause__, "sqlite_errorname", None
        )
        if cause in LOCK_TIMEOUT_CODES:
            raise LockTimeout("Another transaction kept its lock too long.") from error
        raise


@contextmanager
def _turn_to_begin() -> Iterator[None]:
    """SQLite's waiters poll, ever more slowly, so one could starve. Within a process they queue."""
    if connection.vendor != "sqlite" or connection.in_atomic_block:
        yield
        return
    if not _sqlite_writer.acquire(timeout=waits.SQLITE_LOCK):
        raise LockTimeout("The queue for SQLite's lock did not move.")
    try:
        yield
    finally:
        _sqlite_writer.release()


@contextmanager
def locked_auction(auction_id: int) -> Iterator[Auction]:
    """A transaction, and the auction as it is once the lock is held. SQLite locks at BEGIN."""
    with write_transaction():
        found = _lock(auction_id)
        if not found:
            raise Auction.DoesNotExist
        yield instance(Auction, iter(found[0]))


@prepared
def _lock(auction_id: int) -> QuerySet[Any, Any]:
    no_key = connection.features.has_select_for_no_key_update  # lets rows that refer to it be inserted
    locking = Auction.objects.select_for_update(no_key=no_key)
    return locking.filter(pk=auction_id).order_by().values_list(*columns(Auction))


@contextmanager
def locked_city() -> Iterator[None]:
    """Keeps an opening auction from missing a new zone, or another auction that is opening."""
    with write_transaction():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [CITY_LOCK_ID])
        yield

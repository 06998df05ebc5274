"""The two locks. Take the city's before any auction's, and never solve while holding either."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from typing import Any

from django.db import connection, transaction
from django.db.models import QuerySet

from auction.core.prepared import columns, instance, prepared
from auction.market.models import Auction

CITY_LOCK_ID = 0x534B59
_sqlite_writer = threading.Lock()


@contextmanager
def write_transaction() -> Iterator[None]:
    """SQLite's waiters poll, ever more slowly, so one could starve. Within a process they queue to begin."""
    must_queue = connection.vendor == "sqlite" and not connection.in_atomic_block
    with ExitStack() as begun:
        with _sqlite_writer if must_queue else nullcontext():
            begun.enter_context(transaction.atomic())
        yield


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
    with transaction.atomic():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [CITY_LOCK_ID])
        yield

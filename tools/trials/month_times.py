"""A month of settled auctions, made of copies of one, and what it does to the time of each thing that can be read."""

import re
import statistics
import time
from collections.abc import Callable, Iterator
from datetime import timedelta
from functools import partial
from typing import Any

from django.db import connection, models, transaction
from django.db.models import Q
from django.test import Client
from django.urls import URLResolver, get_resolver
from django.utils import timezone

from auction.accounts.models import Role
from auction.config.launcher import LOOPBACK
from auction.market import sweep
from auction.market.accounting import tasks as accounting_tasks
from auction.market.models import Auction, Bid, Bill, Mission, Participant, Result
from auction.market.models.accounting import Totals
from auction.market.models.notices import Briefing, Notice
from scenarios import loading
from tools.trials import settling
from tools.trials.bidders import Caller
from tools.trials.stack import Stack

ID_STEP = 1_000_000  # between a row and its next copy
TRIES = 3


def run(stack: Stack, count: int) -> list[str]:
    auction = loading.load_busy_hour(1, open_for=timedelta(hours=1))
    stack.start()
    settling.close_and_wait([auction])
    for program in list(stack.supervisor.running):
        stack.supervisor.kill(program)
    sweep.sweep()
    accounting_tasks.count_totals()
    jobs = dict(_jobs(auction))
    before = {name: _milliseconds(job) for name, job in jobs.items()}
    _copy(auction, count - 1)
    after = {name: _milliseconds(job) for name, job in jobs.items()}
    return [
        f"{Auction.objects.count()} auctions, {Mission.objects.count()} missions. Median ms, with one and with all:",
        *(
            f"{before[name]:7.0f} {after[name]:7.0f}  {name}"
            for name in sorted(jobs, key=lambda name: before[name] - after[name])
        ),
    ]


def _milliseconds(job: Callable[[], object]) -> float:
    seconds = []
    for _ in range(TRIES):
        started = time.perf_counter()
        job()
        seconds.append(time.perf_counter() - started)
    return 1000 * statistics.median(seconds)


def _jobs(auction: Auction) -> Iterator[tuple[str, Callable[[], object]]]:
    """The sweep, and each role's reading of every route that names at most an auction."""
    yield "the sweep", sweep.sweep
    today = timezone.localdate()
    dates = f"?month={today:%Y-%m}&first={today - timedelta(days=31)}&last={today + timedelta(days=1)}"
    authority = (loading.ensure_user(role, role) for role in (Role.ADMIN, Role.REGULATOR))
    for user in (loading.study_operators()["A"], *authority):
        client = Client(headers={"Host": LOOPBACK, "Authorization": f"Bearer {Caller(user).secret}"})
        client.force_login(user)
        for route in _routes(get_resolver(), "/"):
            path = re.sub("<int:auction_id>", str(auction.pk), route)
            if "<" not in path and "record" not in path:  # a record is one auction's, and takes seconds
                path = next((each for each in (path + dates, path) if _read(client, each) == 200), "")
                if path:
                    yield f"{user.role} {path.removesuffix(dates)}", partial(_read, client, path)


def _routes(resolver: URLResolver, prefix: str) -> Iterator[str]:
    for each in resolver.url_patterns:
        route = prefix + str(each.pattern)
        yield from _routes(each, route) if isinstance(each, URLResolver) else [route]


def _read(client: Client, path: str) -> int:
    response = client.get(path)
    response.getvalue()
    if response.status_code == 500:
        raise SystemExit(f"{path} failed; its error is above.")
    return response.status_code


def _copy(auction: Auction, copies: int) -> None:
    """Each copy is earlier than the last. It has one bid for each mission besides its winner, and no log or heatmap."""
    missions = auction.missions.all()
    shown = Q(pk__in=missions.values("winning_bid")) | Q(pk__in=missions.values("first_bid"))
    whole: list[Any] = [
        Auction,
        Auction.hubs.through,
        Participant,
        Result,
        Bill,
        Mission,
        Totals,
        Briefing,
        Notice,
    ]
    tables = {model: model._base_manager.all() for model in whole} | {Bid: Bid.objects.filter(shown)}

    def copied(field: Any) -> str:
        column = f'"{field.column}"'
        if field.related_model in tables or (field.primary_key and not field.is_relation):
            return f"{column} + copy * {ID_STEP}"
        if isinstance(field, models.DateTimeField):
            return f"{column} - copy * interval '30 days' / {copies}"
        return "gen_random_uuid()" if field.unique and isinstance(field, models.UUIDField) else column

    connection.prepare_database()  # lifts the time limits, as for a migration
    with transaction.atomic(), connection.cursor() as cursor:
        for model, rows in tables.items():
            table, fields = model._meta.db_table, model._meta.concrete_fields
            names = ", ".join(f'"{field.column}"' for field in fields)
            cursor.execute(
                f"INSERT INTO {table} ({names}) SELECT {', '.join(map(copied, fields))}"
                f' FROM generate_series(1, {copies}) AS copy, {table} WHERE "{model._meta.pk.column}" = ANY(%s) ORDER BY copy',
                [list(rows.values_list("pk", flat=True))],
            )
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")

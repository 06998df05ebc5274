"""Everything is read from the database and the broker, so any web process answers for the whole service."""

import json
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress

from django.conf import settings
from django.db import Error as DatabaseFailure
from django.db.models import Count, Min, Q, Sum
from django.utils import timezone
from prometheus_client.core import GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector
from redis import RedisError

from auction.market.models import Auction, Result
from auction.web import health
from auction.web.metrics.sockets import broker_client, sockets_by_process

SOLVE_BUCKETS = (0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 10.0, 60.0)


class ServiceCollector(Collector):
    def collect(self) -> Iterator[Metric]:
        """A part that is down leaves out its own figures only."""
        answers = health.answers()
        yield _gauge("up", "Whether a part answers", "part", answers)
        if answers["database"]:
            with suppress(DatabaseFailure):
                yield _solve_times()
                yield from _auctions()
        if answers["broker"] and settings.BROKER_URL:
            with suppress(RedisError):
                yield from _queues()
                sockets = sockets_by_process()
                yield GaugeMetricFamily("auction_sockets", "Open websockets", sum(sockets))
                yield GaugeMetricFamily("auction_web_processes", "Running web processes", len(sockets))


def _gauge(name: str, meaning: str, label: str, values: Mapping[str, float]) -> Metric:
    gauge = GaugeMetricFamily(f"auction_{name}", meaning, labels=[label])
    for key, value in values.items():
        gauge.add_metric([key], value)
    return gauge


def _solve_times() -> Metric:
    within = {
        f"b{index}": Count("pk", filter=Q(seconds__lte=most)) for index, most in enumerate(SOLVE_BUCKETS)
    }
    totals = Result.objects.aggregate(count=Count("pk"), sum=Sum("seconds", default=0.0), **within)
    buckets = [(str(most), totals[name]) for most, name in zip(SOLVE_BUCKETS, within, strict=True)]
    return HistogramMetricFamily(
        "auction_solve_seconds",
        "Time taken to find the winners, for each published result",
        buckets=[*buckets, ("+Inf", totals["count"])],
        sum_value=totals["sum"],
    )


def _auctions() -> Iterator[Metric]:
    gaps, lags = {}, {}
    for auction in Auction.objects.filter(state__in=Auction.RUNNING).select_related("result"):
        result, key = auction.result, str(auction.pk)
        # A share, never yen: the total value is a secret of the auction.
        gaps[key] = result.gap / result.bound if result and result.gap else 0.0
        waiting = auction.events.filter(revision__gt=result.revision if result else 0)
        since = waiting.aggregate(oldest=Min("at"))["oldest"]
        lags[key] = (timezone.now() - since).total_seconds() if since else 0.0
    yield _gauge("gap_ratio", "The newest result's gap over its bound; 0 is proven optimal", "auction", gaps)
    yield _gauge("result_lag_seconds", "Age of the oldest change that has no result yet", "auction", lags)


def _queues() -> Iterator[Metric]:
    lengths, lags = {}, {}
    for queue in settings.QUEUES:
        length, oldest = broker_client().llen(queue), broker_client().lindex(queue, -1)
        queued_at = oldest and json.loads(oldest)["headers"].get("queued_at")
        lengths[queue], lags[queue] = length, max(0.0, time.time() - queued_at) if queued_at else 0.0
    yield _gauge("queue_length", "Tasks waiting", "queue", lengths)
    yield _gauge("queue_lag_seconds", "Age of the oldest waiting task", "queue", lags)

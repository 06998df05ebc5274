from datetime import timedelta

import pytest
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from auction.config.launcher import free_port
from auction.market import broker as hints
from auction.market.clearing import tasks
from auction.market.models import Result

TOKEN = "0123456789abcdef" * 2
BEARER = {"Authorization": f"Bearer {TOKEN}"}


def figures(text):
    """Each sample under its short name and its label's value."""
    samples = (sample for family in text_string_to_metric_families(text) for sample in family.samples)
    return {" ".join([s.name.removeprefix("auction_"), *s.labels.values()]): s.value for s in samples}


@pytest.fixture
def scrape(cast, settings):
    settings.METRICS_TOKEN = TOKEN
    return lambda: figures(cast.client().get("/metrics", headers=BEARER).text)


def test_metrics_need_the_token_even_of_an_admin(cast, settings):
    client = cast.client(cast.admin)
    assert client.get("/metrics", headers={"Authorization": "Bearer "}).status_code == 404
    settings.METRICS_TOKEN = TOKEN
    assert client.get("/metrics").status_code == 401
    assert client.get("/metrics", headers={"Authorization": "Bearer wrong"}).status_code == 401
    assert client.get("/metrics", headers=BEARER).status_code == 200


def test_result_lag_lasts_until_the_bid_is_cleared(cast, scrape, monkeypatch):
    cast.catch_up()
    cast.bid(cast.operator, 100)
    later = timezone.now() + timedelta(seconds=30)
    monkeypatch.setattr(timezone, "now", lambda: later)
    assert scrape()[f"result_lag_seconds {cast.auction_id}"] >= 30
    cast.catch_up()
    assert scrape()[f"result_lag_seconds {cast.auction_id}"] == 0


def test_solve_times_and_the_gap_come_from_the_results(cast, scrape):
    cast.bid(cast.operator, 300)
    cast.catch_up()
    Result.objects.update(seconds=0.3, bound=400)
    found = scrape()
    assert found["solve_seconds_bucket 0.25"] == 0
    assert found["solve_seconds_bucket 0.5"] == found["solve_seconds_count"] == Result.objects.count()
    assert found[f"gap_ratio {cast.auction_id}"] == 0.25


def test_a_waiting_task_shows_in_its_queue(cast, scrape, broker, django_capture_on_commit_callbacks):
    broker.delete("quotes", "prices")
    with django_capture_on_commit_callbacks(execute=True):
        hints.wake(tasks.quote, 1)
    found = scrape()
    broker.delete("quotes")
    assert (found["queue_length quotes"], found["queue_length prices"]) == (1, 0)
    assert found["queue_lag_seconds quotes"] > found["queue_lag_seconds prices"] == 0


def test_a_broker_that_is_down_leaves_the_other_figures(cast, scrape, settings):
    settings.CACHES = {
        "default": settings.CACHES["default"] | {"LOCATION": f"redis://127.0.0.1:{free_port()}"}
    }
    found = scrape()
    assert (found["up broker"], found["up database"]) == (0, 1)
    assert "solve_seconds_count" in found
    assert cast.client().get("/healthz").status_code == 503

import json
import logging

import pytest
from django.db import IntegrityError, transaction
from django.http import HttpResponse
from django.urls import include, path

from auction.accounts.models import Company
from auction.config.logs import JsonFormatter, PlainFormatter

SECRET = "987654321"


def failing_view(request, token):
    raise ValueError(f"no such token as {token}")


urlpatterns = [
    path("reset/<token>/", failing_view),
    path("join/<token>/", lambda *_, **__: HttpResponse()),
    path("", include("auction.config.urls")),
]


@pytest.fixture
def lines(caplog):
    """The production log so far. Reading it fails if it holds the secret."""
    caplog.set_level(logging.INFO, "auction")

    def read():
        written = [JsonFormatter().format(record) for record in caplog.records]
        assert SECRET not in "".join(written)
        return [json.loads(line) for line in written]

    return read


@pytest.mark.urls(__name__)
def test_a_request_is_logged_by_its_route_and_never_its_address(cast, lines):
    cast.client(cast.operator).get(f"/join/{SECRET}/?value={SECRET}")
    expected = {"method": "GET", "route": "/join/<token>/", "status": 200, "user": cast.operator.pk}
    assert lines()[-1].items() >= expected.items()


@pytest.mark.urls(__name__)
def test_a_fault_is_logged_by_its_type_and_place(cast, lines, caplog):
    cast.client(raise_request_exception=False).get(f"/reset/{SECRET}/")
    [error] = lines()[0]["errors"]
    assert error["type"] == "builtins.ValueError"
    assert error["frames"][-1].endswith(" failing_view")
    assert "Internal Server Error: /reset/<token>/" in PlainFormatter().format(caplog.records[0])


def test_a_database_error_leaves_out_the_row(db, lines):
    Company.objects.create(name=SECRET)
    with pytest.raises(IntegrityError) as raised, transaction.atomic():
        Company.objects.create(name=SECRET)
    logging.getLogger("celery.app.trace").error(
        "Task %(name)s raised: %(exc)s", {"name": "market.clear", "exc": SECRET}, exc_info=raised.value
    )
    [line] = lines()
    assert line["message"] == "Task market.clear raised: …"
    assert line["errors"][0]["type"] == "django.db.utils.IntegrityError"


@pytest.mark.parametrize(
    ("message", "arguments"),
    [
        ("Cannot connect to %s: %r", (f"redis://:{SECRET}@broker", OSError(SECRET))),
        (f"Cannot connect to redis://:{SECRET}@broker/0", ()),
        (f"Too slow: <WebRequest uri=/reset/{SECRET}/>", ()),
        (f"Traceback (most recent call last):\nValueError: {SECRET}", ()),
        (ValueError(SECRET), ()),
    ],
)
def test_what_a_library_puts_in_its_message_is_left_out(lines, message, arguments):
    logging.getLogger("some.library").error(message, *arguments)
    assert lines()[0]["message"].startswith(("Cannot connect to", "Too slow", "Traceback", "ValueError"))

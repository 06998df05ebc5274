import shutil
from contextlib import suppress
from unittest.mock import patch
from urllib.parse import urlsplit

import pytest
from django.conf import settings
from django.db import OperationalError, connection, transaction
from redis import Redis

from auction.config import launcher
from tests.cast import Cast, eventually
from tests.postgres import drop_other_connections

pytest_plugins = ["tests.browsing"]


def pytest_addoption(parser):
    parser.addoption("--database-only", action="store_true", help="run only the tests that use the database")


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(config, items):
    yield
    if config.getoption("--database-only"):
        config.hook.pytest_deselected(items=[item for item in items if not uses_database(item)])
        items[:] = filter(uses_database, items)
    # Once started, the service's workers would also act on the data of tests that expect none.
    items.sort(key=lambda item: "service" in item.fixturenames)


def uses_database(item):
    return "django_db_setup" in item.fixturenames or item.get_closest_marker("django_db") is not None


def pytest_unconfigure():
    shutil.rmtree(settings.DATA_DIR, ignore_errors=True)


@pytest.fixture(scope="session")
def django_db_modify_db_settings():
    """The settings already give each test process a database of its own."""


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    """On PostgreSQL, lets the database be emptied and dropped while others are connected to it."""
    if connection.vendor != "postgresql":
        yield
        return
    operations = type(connection.ops)
    flush = operations.execute_sql_flush

    def flushed(self, statements):
        # Giving way sooner than PostgreSQL looks for deadlocks means that no worker is ever the victim.
        with suppress(OperationalError), transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET LOCAL lock_timeout = '200ms'")
            flush(self, statements)
            return True

    with patch.object(operations, "execute_sql_flush", lambda *given: eventually(lambda: flushed(*given))):
        yield
    with django_db_blocker.unblock():
        drop_other_connections()


@pytest.fixture(scope="session")
def broker():
    address = urlsplit(settings.BROKER_URL)
    with launcher.private_broker(address.port, address.password) as url, Redis.from_url(url) as client:
        yield client


@pytest.fixture
def empty_cache(broker):
    for key in broker.scan_iter("cache:*"):
        broker.delete(key)


@pytest.fixture
def cast(db, empty_cache):
    """People and an open auction, with no workers: call `cast.catch_up()` to do their tasks."""
    return Cast()


@pytest.fixture(scope="session")
def service(django_db_setup, broker):
    """The address of Daphne, the workers and the sweep, running on the tests' database."""
    port = launcher.free_port()
    url = f"http://127.0.0.1:{port}"
    with launcher.Supervisor(
        {"DJANGO_SETTINGS_MODULE": "tests.settings", "AUCTION_SITE_URL": url}
    ) as supervisor:
        everything = launcher.worker("worker", "clearing,prices,quotes,heatmap,background", processes=2)
        supervisor.start(launcher.web(port), everything, launcher.Program("sweep", launcher.manage("sweep")))
        supervisor.wait_until_healthy(url)
        yield url


@pytest.fixture
def live(service, transactional_db, empty_cache):
    """The same people and auction, in the running service: wait with `live.until_cleared()`."""
    return Cast(url=service)

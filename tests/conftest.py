import shutil
from urllib.parse import urlsplit

import pytest
from django.conf import settings
from redis import Redis

from auction.config import launcher
from tests.cast import Cast

pytest_plugins = ["tests.browsing"]


def pytest_unconfigure():
    shutil.rmtree(settings.DATA_DIR, ignore_errors=True)


@pytest.fixture(scope="session")
def django_db_modify_db_settings():
    """The settings already give each test process a database of its own."""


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
    """People and an open auction, with no workers: call `cast.catch_up()` to do their jobs."""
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

"""The real settings, on a scratch folder and a broker of the tests' own. Children inherit the variables."""

import gc
import os
import tempfile

from auction.config import waits
from auction.config.launcher import free_port

if os.environ.get("AUCTION_TEST_PROCESS") != os.environ.get("PYTEST_XDIST_WORKER", "main"):
    os.environ["AUCTION_TEST_PROCESS"] = os.environ.get("PYTEST_XDIST_WORKER", "main")
    os.environ["AUCTION_DATA_DIR"] = tempfile.mkdtemp(prefix="auction-test-")
    os.environ["AUCTION_BROKER_URL"] = f"redis://:test@127.0.0.1:{free_port()}/0"
    os.environ["AUCTION_SECRET_KEY"] = "for tests only"
    os.environ["AUCTION_SOLVER"] = "highs"
    os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"  # Playwright keeps an event loop in the tests' thread

from auction.config.settings import *  # noqa: F403
from auction.config.settings import DATA_DIR, DATABASES

gc.set_threshold(10_000)  # as the commands do

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
RATE_LIMIT = 20_000  # a test client is faster than any browser

# A real file or database, under a name that the service's processes work out alike, so that they share it.
_database = DATABASES["default"]
if not _database["ENGINE"].endswith("sqlite3"):
    waits.IDLE_TRANSACTION = 0  # a test is one transaction, solves and all
    _database["NAME"] = DATA_DIR.name.replace("-", "_")
_database["TEST"] = {"NAME": _database["NAME"]}

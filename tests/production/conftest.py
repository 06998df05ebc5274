import os
from urllib.parse import urlsplit

import pytest
from django.db import connection


@pytest.fixture
def database_url(transactional_db):
    """The tests' own PostgreSQL database."""
    if connection.vendor != "postgresql":
        pytest.skip("needs PostgreSQL: set AUCTION_DATABASE_URL to a server where tests may create databases")
    server = urlsplit(os.environ["AUCTION_DATABASE_URL"])
    return server._replace(path=connection.settings_dict["NAME"]).geturl()

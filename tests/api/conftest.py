import pytest

from auction.market.services import quoting
from tests.api.program import Program


@pytest.fixture
def operator(cast):
    return Program(cast, cast.operator)


@pytest.fixture
def rival(cast):
    return Program(cast, cast.rival)


@pytest.fixture
def admin(cast):
    return Program(cast, cast.admin)


@pytest.fixture
def regulator(cast):
    return Program(cast, cast.regulator)


@pytest.fixture
def quote_worker(cast, monkeypatch):
    wait = quoting.answers_to
    monkeypatch.setattr(quoting, "answers_to", lambda enquiry: cast.catch_up() and wait(enquiry))

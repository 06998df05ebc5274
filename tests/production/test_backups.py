import os
import stat
from urllib.parse import urlsplit

import pytest
from django.conf import settings
from django.db import connection

from tests.cast import Cast
from tests.production.commands import manage, refusal

CARRY_ON = """
from auction.accounts.models import User
from auction.market.models import Auction
from auction.market.services import lifecycle
from auction.market.clearing import tasks
auction = Auction.objects.get()
lifecycle.close_auction(User.objects.get(username="admin"), auction.pk)
tasks.clear(auction.pk)
for participant in auction.participants.all():
    tasks.bill(auction.pk, participant.company_id)
tasks.clear(auction.pk)
auction.refresh_from_db()
print(auction.state, auction.result.value, sum(bill.amount for bill in auction.result.bills.all()))
"""


@pytest.fixture
def databases(transactional_db, tmp_path):
    """Variables that name the tests' database, and an empty one of the same kind."""
    if connection.vendor == "sqlite":
        yield {"AUCTION_DATA_DIR": settings.DATA_DIR}, {"AUCTION_DATA_DIR": tmp_path / "restored"}
        return
    name, server = connection.settings_dict["NAME"], urlsplit(os.environ["AUCTION_DATABASE_URL"])
    connection.cursor().execute(f'CREATE DATABASE "{name}_restored"')
    yield [
        {"AUCTION_DATABASE_URL": server._replace(path=each).geturl()} for each in (name, f"{name}_restored")
    ]
    connection.cursor().execute(f'DROP DATABASE "{name}_restored" WITH (FORCE)')


def test_an_auction_restored_from_a_backup_settles_as_it_stood(databases, empty_cache, tmp_path):
    running, empty = databases
    cast, file, cut = Cast(), tmp_path / "backup", tmp_path / "cut"
    cast.bid(cast.operator, 100)
    cast.bid(cast.rival, 130)
    assert manage("backup", file, **running).returncode == 0
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    cast.bid(cast.operator, 500, name="After the backup")

    assert "exists already" in refusal(manage("backup", file, **running))
    assert "not empty" in refusal(manage("restore", file, **running))
    assert "no database to back up" in refusal(manage("backup", tmp_path / "nothing", **empty))
    assert "is not a backup" in refusal(manage("restore", __file__, **empty))
    cut.write_bytes(file.read_bytes()[:-3000])
    assert refusal(manage("restore", cut, **empty))

    assert manage("restore", file, **empty).returncode == 0
    carried_on = manage("shell", "--no-imports", "-c", CARRY_ON, **empty)
    assert (carried_on.stdout, carried_on.stderr) == ("settled 130 100\n", "")

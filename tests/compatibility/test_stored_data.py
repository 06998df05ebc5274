"""What each released format stored must open whole. Add a folder for a new format; never change an old one."""

import gzip
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from django.core.management import call_command

from tests.production.commands import manage

FORMATS = sorted(Path(__file__).parent.glob("format-?"))
RENAMED = {"market_analysis": "market_study", "market_counterfactual": "market_absence"}

OPEN_EVERYTHING = """
import json
from django.apps import apps
from django.core.management import call_command
from django.test import Client
from auction.accounts.models import User
from auction.market.clearing.replica import Replica
from auction.market.models import Auction
from auction.market.selectors import access
from auction.mechanism import winners

rows = {model._meta.db_table: len(list(model._default_manager.all())) for model in apps.get_models()}
pages = []
for user in User.objects.filter(is_active=True):
    client = Client(headers={"Host": "127.0.0.1"})
    client.force_login(user)
    for auction in access.auctions(user):
        pages += [client.get(f"/auctions/{auction.pk}/{page}", follow=True).status_code for page in ("", "setting", "feed")]
values = [
    (auction.result.value, winners(Replica(auction.pk).book_at(auction.result.revision)).value)
    for auction in Auction.objects.exclude(result=None)
    if not auction.result.gap
]
for auction in Auction.objects.filter(state="settled"):
    call_command("export_record", auction.pk, f"{folder}/{auction.pk}.json")
    call_command("verify_record", f"{folder}/{auction.pk}.json", "--time-limit", "1")
print(json.dumps({"rows": rows, "pages": pages, "values": values}))
"""


@pytest.mark.parametrize("stored", FORMATS, ids=lambda folder: folder.name)
def test_a_released_database_opens_whole(stored, tmp_path):
    database = tmp_path / "auction.sqlite3"
    database.write_bytes(gzip.decompress((stored / "database.sqlite3.gz").read_bytes()))
    with closing(sqlite3.connect(database)) as old:
        tables = [name for (name,) in old.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        before = {table: old.execute(f'SELECT count(*) FROM "{table}"').fetchone()[0] for table in tables}

    assert manage("migrate", AUCTION_DATA_DIR=tmp_path).returncode == 0
    script = f"folder = {str(tmp_path)!r}{OPEN_EVERYTHING}"
    opened = manage("shell", "-v", "0", "-c", script, AUCTION_DATA_DIR=tmp_path)

    assert opened.returncode == 0, opened.stderr
    found = json.loads(opened.stdout.splitlines()[-1])
    assert found["rows"]["market_bid"] > 0
    assert all(
        count >= before.get(table, before.get(RENAMED.get(table), 0))
        for table, count in found["rows"].items()
    )
    assert set(found["pages"]) == {200}
    assert {stored_value == solved for stored_value, solved in found["values"]} == {True}
    verdict = manage("verify_record", stored / "record.json", "--time-limit", 1, AUCTION_DATA_DIR=tmp_path)
    assert verdict.returncode == 0, verdict.stdout
    assert verdict.stdout.splitlines()[-1] in opened.stdout.splitlines()  # the same last hash


def test_the_migrations_cover_the_models(db):
    call_command("makemigrations", "--check", "--dry-run")

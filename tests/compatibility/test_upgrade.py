"""An upgrade in the middle of a day.

Commit 9f8177b wrote format-1-bidding: a settled auction, an open one with bids, a draft, a schedule, zones, revocations,
voided bids, and news both told and untold. It then did what `carry_on` does, and story.json has its outcome.
"""

import gzip
import json
import os
import sqlite3
import subprocess
import uuid
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import pytest

from tests.production.commands import manage

STORED = Path(__file__).parent / "format-1-bidding"
STORY = json.loads((STORED / "story.json").read_text())
RENAMED = {
    "market_study": "market_analysis",
    "market_absence": "market_counterfactual",
    "study_id": "analysis_id",
}
REPLACED = {("market_briefing", "revoked")}  # by each announcement's list of missions
CARRY_ON = "import json; from tests.compatibility.carry_on import carry_on; print(json.dumps(carry_on(**{})))"


def unpack(name, file):
    file.write_bytes(gzip.decompress((STORED / name).read_bytes()))
    return file


def contents(database, tables):
    """Each table's columns, under today's names."""
    found = {}
    for (table,) in database.execute(tables).fetchall():
        if table.startswith(("accounts_", "market_")):
            cursor = database.execute(f'SELECT * FROM "{table}" ORDER BY 1')
            rows = cursor.fetchall()
            for index, (column, *_) in enumerate(cursor.description):
                found[RENAMED.get(table, table), RENAMED.get(column, column)] = [row[index] for row in rows]
    return found


def upgrade_and_carry_on(database, tables, stop, folder, **variables):
    variables |= {"AUCTION_DATA_DIR": folder}
    (folder / "secret.key").write_text("for tests only")
    before = {
        column: values for column, values in contents(database, tables).items() if column not in REPLACED
    }
    migrated = manage("migrate", **variables)
    assert migrated.returncode == 0, migrated.stderr
    after = contents(database, tables)
    assert all(before[f"market_{table}", "id"] for table in ("bid", "notice", "revocation", "counterfactual"))
    assert {column: after.get(column) for column in before} == before

    ended = manage("shell", "-v", "0", "-c", CARRY_ON.format(stop | {"folder": str(folder)}), **variables)
    assert ended.returncode == 0, ended.stderr
    assert json.loads(ended.stdout.splitlines()[-1]) == STORY["outcome"]
    assert ended.stdout.count("The record is sound") == 2
    assert json.loads((folder / "Afternoon.json").read_text())["version"] == 1


def test_a_data_folder_carries_on_as_the_release_would_have(tmp_path):
    with closing(sqlite3.connect(unpack("database.sqlite3.gz", tmp_path / "auction.sqlite3"))) as database:
        tables = "SELECT name FROM sqlite_master WHERE type = 'table'"
        upgrade_and_carry_on(database, tables, STORY["sqlite"], tmp_path)


@pytest.fixture
def empty_postgresql():
    server, name = os.environ["AUCTION_DATABASE_URL"], f"auction_upgrade_{uuid.uuid4().hex}"
    with psycopg.connect(server, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
        yield urlsplit(server)._replace(path=name).geturl()
        admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.mark.skipif(
    not os.environ.get("AUCTION_DATABASE_URL"), reason="needs PostgreSQL: set AUCTION_DATABASE_URL"
)
@pytest.mark.django_db  # so that --database-only selects it
def test_a_postgresql_database_carries_on_as_the_release_would_have(empty_postgresql, tmp_path):
    url, dump = empty_postgresql, unpack("database.pgdump.gz", tmp_path / "dump")
    subprocess.run(["pg_restore", "--no-owner", f"--dbname={url}", dump], check=True)
    with psycopg.connect(url, autocommit=True, prepare_threshold=None) as database:
        tables = "SELECT tablename FROM pg_tables WHERE schemaname = 'public'"
        upgrade_and_carry_on(database, tables, STORY["postgresql"], tmp_path, AUCTION_DATABASE_URL=url)

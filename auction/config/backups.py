"""Copying the database, which holds all that the service knows, to a file and back."""

import os
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

from django.db import connection
from psycopg.conninfo import make_conninfo

from auction.config.storage import whole_or_not_at_all

SIGNATURES = {"sqlite": b"SQLite format 3\0", "postgresql": b"PGDMP"}
OUR_TABLE = "market_event"


class BackupError(Exception):
    pass


def back_up(file: Path) -> None:
    """One consistent moment of the database, taken while the service runs."""
    if file.exists():
        raise BackupError(f"{file} exists already; choose a new name.")
    if OUR_TABLE not in _tables():
        raise BackupError("There is no database to back up; check AUCTION_DATA_DIR or AUCTION_DATABASE_URL.")
    with whole_or_not_at_all(file) as partial:
        if connection.vendor == "sqlite":
            _copy_sqlite(_sqlite_file(), partial)
        else:
            _run_postgres("pg_dump", "--format=custom", f"--file={partial}")


def restore(file: Path) -> None:
    """Only into an empty database, so that a slip cannot undo acknowledged bids."""
    signature = SIGNATURES[connection.vendor]
    with file.open("rb") as backup:
        if backup.read(len(signature)) != signature:
            raise BackupError(f"{file} is not a backup of a {connection.display_name} database.")
    if _tables():
        raise BackupError(
            "The database is not empty; set AUCTION_DATA_DIR to a new folder, or AUCTION_DATABASE_URL to a new database."
        )
    if connection.vendor == "sqlite":
        _require_every_page(file)
        connection.close()
        _sqlite_file().parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with whole_or_not_at_all(_sqlite_file()) as partial:
            _copy_sqlite(file, partial)
    elif OUR_TABLE in _run_postgres("pg_restore", "--list", str(file.resolve())):
        _run_postgres("pg_restore", "--single-transaction", "--no-owner", "--no-acl", str(file.resolve()))
    else:
        raise BackupError(f"{file} is not a backup of this service.")


def _require_every_page(file: Path) -> None:
    """SQLite reads a last page that was cut short as zeros, which its own check may not notice."""
    with file.open("rb") as backup:
        header = backup.read(32)
    page_bytes, pages = int.from_bytes(header[16:18]), int.from_bytes(header[28:32])
    if file.stat().st_size < page_bytes * pages:
        raise BackupError(f"{file} is damaged: its end is missing.")


def _sqlite_file() -> Path:
    return Path(connection.settings_dict["NAME"])


def _tables() -> list[str]:
    if connection.vendor == "sqlite" and not _sqlite_file().exists():
        return []
    return connection.introspection.table_names()


def _copy_sqlite(source: Path, target: Path) -> None:
    try:
        with closing(sqlite3.connect(source)) as original, closing(sqlite3.connect(target)) as copy:
            original.backup(copy)
            copy.execute("PRAGMA journal_mode=DELETE")  # so that it opens on a read-only disk
            if copy.execute("PRAGMA integrity_check").fetchall() != [("ok",)]:
                raise BackupError(f"{source} is damaged.")
            if not copy.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [OUR_TABLE]).fetchone():
                raise BackupError(f"{source} is not a backup of this service.")
    except sqlite3.DatabaseError as error:
        raise BackupError(f"{source} cannot be copied ({error}).") from error


def _run_postgres(program: str, *arguments: str) -> str:
    database = connection.settings_dict
    address = {name.lower(): database[name] for name in ("HOST", "PORT", "USER") if database[name]}
    target = make_conninfo(**{"dbname": database["NAME"], **address, **database["OPTIONS"]})
    password = {"PGPASSWORD": database["PASSWORD"]} if database["PASSWORD"] else {}  # arguments are public
    try:
        ended = subprocess.run(
            [program, "--no-password", f"--dbname={target}", *arguments],
            env=os.environ | password,
            capture_output=True,
            text=True,
        )
    except FileNotFoundError:
        raise BackupError(f"{program} was not found; install PostgreSQL's client programs.") from None
    if ended.returncode:
        raise BackupError(ended.stderr.partition("\n")[0] or f"{program} failed.")
    return ended.stdout

"""Reading settings from the environment. A bad value stops start-up and names its variable."""

import os
import re
from contextlib import suppress
from email.utils import parseaddr
from ipaddress import IPv4Network, IPv6Network, ip_network
from pathlib import Path
from typing import Any, NoReturn
from urllib.parse import SplitResult, parse_qs, urlsplit

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

from auction.config import waits

LOOPBACK_NAMES = ["127.0.0.1", "localhost"]
SMTP_PORTS = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}


def choice(name: str, choices: tuple[str, ...]) -> str:
    """One of the choices; the first is the default."""
    value = os.environ.get(name) or choices[0]
    if value not in choices:
        refuse(name, f"one of: {', '.join(choices)}")
    return value


def text_or_file(name: str, path: Path, default: str) -> str:
    """The variable, or else what the launcher left in the data folder."""
    with suppress(OSError):
        return os.environ.get(name) or path.read_text().strip() or default
    return default


def refuse(name: str, what: str) -> NoReturn:
    """Never shows the value, which may hold a password."""
    raise ImproperlyConfigured(f"{name} must be {what}.") from None


def require(*names: str) -> None:
    if missing := [name for name in names if not os.environ.get(name)]:
        refuse(" and ".join(missing), "set when AUCTION_MODE is production")


def number(name: str, default: int, least: int, most: int) -> int:
    value = os.environ.get(name) or str(default)
    if not re.fullmatch("[0-9]{1,12}", value) or not least <= int(value) <= most:
        refuse(name, f"a whole number from {least} to {most}")
    return int(value)


def secret(name: str, length: int) -> str:
    value = os.environ.get(name, "")
    if value and (len(value) < length or len(set(value)) < 5):
        refuse(name, f"at least {length} random characters, such as `openssl rand -hex 32` prints")
    return value


def networks(name: str, default: str) -> list[IPv4Network | IPv6Network]:
    try:
        return [ip_network(part) for part in (os.environ.get(name) or default).replace(",", " ").split()]
    except ValueError:
        refuse(name, "addresses or networks with commas between, like 10.0.0.5,10.1.0.0/16")


def sender(name: str, default: str) -> str:
    value = os.environ.get(name) or default
    if not re.fullmatch(r"[^@\s]+@[^@\s]+", parseaddr(value)[1]) or not value.isprintable():
        refuse(name, "a mail address")
    return value


def _url(name: str, schemes: tuple[str, ...], path: str, example: str, default: str = "") -> SplitResult:
    """`path` is a pattern. An unset variable gives empty parts."""
    value = os.environ.get(name) or default
    with suppress(ValueError):
        url = urlsplit(value)
        well_formed = url.scheme in schemes and url.hostname and url.port != 0 and not url.fragment
        if not value or (well_formed and re.fullmatch(path, url.path) and not re.search(r"\s", value)):
            return url
    refuse(name, f"a URL like {example}")


def site(name: str, *, https: bool) -> SplitResult:
    example = "https://auction.example.org"
    url = _url(name, ("https", "http"), "/?", example, default="http://127.0.0.1:8000")
    if url.query or not re.fullmatch(r"[A-Za-z0-9.-]+(:\d+)?", url.netloc):
        refuse(name, f"a URL like {example}")
    if https and url.scheme != "https" and url.hostname not in LOOPBACK_NAMES:
        refuse(name, "an https:// address in production")
    return url._replace(path="", netloc=url.netloc.lower())


def broker(name: str) -> str:
    url = _url(name, ("redis", "rediss"), r"(/\d*)?", "redis://:password@host:6379/0")
    checks = parse_qs(url.query).get("ssl_cert_reqs")
    if checks not in (None, ["required"], ["optional"], ["none"]):
        refuse(name, "a URL whose ssl_cert_reqs, if it has one, is required or none")
    if (
        url.scheme == "rediss" and not checks
    ):  # or Celery would give the password to anyone with any certificate
        url = url._replace(query=f"{url.query}&ssl_cert_reqs=required".lstrip("&"))
    return url.geturl()


def database(name: str, sqlite_file: Path) -> dict[str, Any]:
    example = "postgresql://user:password@host:5432/database"
    url = _url(name, ("postgresql", "postgres"), "/[^/]{1,63}", example)
    if not url.scheme:
        # IMMEDIATE is the auction's lock on SQLite; FULL puts a bid on disk before it is acknowledged.
        pragmas = "PRAGMA journal_mode=WAL;PRAGMA synchronous=FULL;"
        options: dict[str, Any] = {"transaction_mode": "IMMEDIATE", "init_command": pragmas}
        options["timeout"] = waits.SQLITE_LOCK
        return {"ENGINE": "django.db.backends.sqlite3", "NAME": str(sqlite_file), "OPTIONS": options}
    from psycopg import ProgrammingError  # slow to load, and SQLite needs none of it
    from psycopg.conninfo import make_conninfo

    parsed = dj_database_url.parse(url.geturl(), engine="auction.config.postgresql")
    options = {"connect_timeout": 5, **parsed.get("OPTIONS", {})}
    try:
        make_conninfo(**options)
    except ProgrammingError:
        refuse(name, "a URL whose parameters after the ? are all PostgreSQL's")
    return {**parsed, "OPTIONS": options}


def smtp(name: str) -> SplitResult:
    return _url(name, tuple(SMTP_PORTS), "/?", "smtp+starttls://user:password@host:587")

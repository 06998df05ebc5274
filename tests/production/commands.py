"""Running the real entry point in a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

import requests

ROOT = Path(__file__).resolve().parents[2]
MANAGE = (sys.executable, str(ROOT / "manage.py"))
# Nothing connects to these.
PRODUCTION = {
    "AUCTION_MODE": "production",
    "AUCTION_SECRET_KEY": "0123456789abcdef" * 4,
    "AUCTION_SITE_URL": "https://auction.example.test",
    "AUCTION_DATABASE_URL": "postgresql://auction:hunter2@127.0.0.1:1/auction",
    "AUCTION_BROKER_URL": "redis://:hunter2@127.0.0.1:1/0",
    "AUCTION_SMTP_URL": "smtp://127.0.0.1:1",
}


def environment(**variables):
    """The given variables, and none of the test run's own."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith(("AUCTION_", "DJANGO_"))}
    return kept | {name: str(value) for name, value in variables.items()}


def manage(*arguments, **variables):
    command = [*MANAGE, *map(str, arguments)]
    return subprocess.run(command, env=environment(**variables), capture_output=True, text=True, timeout=180)


def refusal(ended):
    """The one sentence with which a command refused."""
    assert ended.returncode != 0
    [sentence] = ended.stderr.splitlines()
    return sentence


def direct_session():
    session = requests.Session()
    session.trust_env = False  # no proxy
    return session

import os
import runpy
from unittest.mock import patch

import pytest
from django.core.exceptions import ImproperlyConfigured

from tests.production.commands import PRODUCTION, ROOT, environment, manage, refusal


def settings_from(**changes):
    with patch.dict(os.environ, environment(**PRODUCTION | changes), clear=True):
        return runpy.run_path(ROOT / "auction/config/settings.py")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *((name, "") for name in PRODUCTION if name != "AUCTION_MODE"),
        ("AUCTION_MODE", "prod"),
        ("AUCTION_SECRET_KEY", "hunter2"),
        ("AUCTION_SECRET_KEY", "x" * 64),
        ("AUCTION_SITE_URL", "auction.example.test"),
        ("AUCTION_SITE_URL", "http://auction.example.test"),
        ("AUCTION_SITE_URL", "https://example.test/auction"),
        ("AUCTION_DATABASE_URL", "mysql://auction:hunter2@127.0.0.1/auction"),
        ("AUCTION_DATABASE_URL", "postgresql://auction:hunter2@127.0.0.1:port/auction"),
        ("AUCTION_DATABASE_URL", "postgresql://auction:hunter2@127.0.0.1"),
        ("AUCTION_DATABASE_URL", "postgresql://auction:hunter2@127.0.0.1/auction?ssl=yes"),
        ("AUCTION_BROKER_URL", "amqp://:hunter2@127.0.0.1"),
        ("AUCTION_BROKER_URL", "redis://:hunter2@[::1/0"),
        ("AUCTION_BROKER_URL", "rediss://:hunter2@127.0.0.1/0?ssl_cert_reqs=CERT_NONE"),
        ("AUCTION_SMTP_URL", "mail.example.test"),
        ("AUCTION_MAIL_FROM", "nobody"),
        ("AUCTION_TRUSTED_PROXIES", "the proxy"),
        ("AUCTION_METRICS_TOKEN", "hunter2"),
        ("AUCTION_RATE_LIMIT", "many"),
        ("AUCTION_DATABASE_POOL", "0"),
        ("AUCTION_LOG_LEVEL", "loud"),
        ("AUCTION_SOLVER", "cplex"),
        ("AUCTION_REQUIRE_ADMIN_TOTP", "true"),
    ],
)
def test_a_missing_or_malformed_value_is_named_but_not_shown(name, value):
    with pytest.raises(ImproperlyConfigured, match=f"^{name} must be") as raised:
        settings_from(**{name: value})
    assert "hunter2" not in str(raised.value)


def test_mail_settings_come_from_one_url():
    found = settings_from(AUCTION_SMTP_URL="smtp+starttls://city%40example.test:p%2Fss@mail.example.test")
    assert found["EMAIL_BACKEND"].endswith("smtp.EmailBackend")
    names = ("HOST", "PORT", "HOST_USER", "HOST_PASSWORD", "USE_TLS", "USE_SSL")
    expected = ["mail.example.test", 587, "city@example.test", "p/ss", True, False]
    assert [found[f"EMAIL_{name}"] for name in names] == expected


def test_a_site_address_may_end_in_a_slash():
    found = settings_from(AUCTION_SITE_URL="https://Auction.example.test/")
    assert (found["SITE_URL"], found["ALLOWED_HOSTS"]) == (
        "https://auction.example.test",
        ["auction.example.test"],
    )


@pytest.mark.parametrize("command", ["serve", "worker clearing", "sweep", "migrate"])
def test_no_entry_command_starts_without_its_secret(command):
    ended = manage(*command.split(), **PRODUCTION | {"AUCTION_SECRET_KEY": ""})
    assert refusal(ended).startswith("AUCTION_SECRET_KEY must be set")


@pytest.mark.parametrize("command", ["demo", "simulate A", "scenario model1-1h-150m --load"])
def test_production_makes_no_demo_accounts(command):
    assert "demo accounts" in refusal(manage(*command.split(), **PRODUCTION))


def test_an_unreachable_database_is_named_without_its_password():
    sentence = refusal(manage("migrate", "--skip-checks", **PRODUCTION))
    assert "AUCTION_DATABASE_URL" in sentence
    assert "hunter2" not in sentence


def test_djangos_deployment_checks_find_nothing():
    ended = manage("check", "--deploy", "--fail-level", "WARNING", **PRODUCTION)
    assert (ended.returncode, ended.stderr) == (0, "")
    assert "no issues (0 silenced)" in ended.stdout

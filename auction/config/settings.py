"""One machine with nothing installed by default; environment variables set the rest."""

import os
import secrets
from pathlib import Path
from typing import Any

import dj_database_url

from auction.config import environment

PACKAGE_DIR = Path(__file__).resolve().parents[1]
INSTALLED_FROM_WHEEL = (PACKAGE_DIR / "bundled").is_dir()
ASSET_DIR = PACKAGE_DIR / "bundled" if INSTALLED_FROM_WHEEL else PACKAGE_DIR.parent
DATA_DIR = Path(
    os.environ.get("AUCTION_DATA_DIR")
    or (Path.home() / ".local/share/airspace-auction" if INSTALLED_FROM_WHEEL else ASSET_DIR / "data")
).resolve()

SECRET_KEY = environment.text_or_file("AUCTION_SECRET_KEY", DATA_DIR / "secret.key", secrets.token_hex(32))
BROKER_URL = os.environ.get("AUCTION_BROKER_URL", "")
SOLVER = environment.choice("AUCTION_SOLVER", ("auto", "highs", "gurobi"))
ALLOWED_HOSTS = ["127.0.0.1", "localhost"]

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "auction.accounts",
    "auction.market",
    "auction.web",
    "auction.api",
    "ninja",
    "scenarios",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "auction.web.middleware.PageMiddleware",
    "auction.web.people.middleware.AccountMiddleware",
]
ROOT_URLCONF = "auction.config.urls"
ASGI_APPLICATION = "auction.config.asgi.application"
FORM_RENDERER = "auction.web.forms.FormRenderer"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSET_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]

DATABASES: dict[str, Any] = {
    "default": dj_database_url.parse(
        os.environ.get("AUCTION_DATABASE_URL") or "sqlite://", conn_health_checks=True
    )
}
if not os.environ.get("AUCTION_DATABASE_URL"):
    DATABASES["default"]["NAME"] = str(DATA_DIR / "auction.sqlite3")
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # IMMEDIATE is the auction's lock on SQLite; FULL puts a bid on disk before it is acknowledged.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 20,
        "init_command": "PRAGMA journal_mode=WAL;PRAGMA synchronous=FULL;",
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# With no broker (a command run while nothing else is up), changes wait in the database for the sweep.
CACHES: dict[str, Any] = {"default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"}}
CHANNEL_LAYERS: dict[str, Any] = {"default": {"BACKEND": "channels.layers.InMemoryChannelLayer"}}
if BROKER_URL:
    CACHES["default"] = {
        "BACKEND": "auction.config.cache.SharedPoolRedisCache",
        "LOCATION": BROKER_URL,
        "KEY_PREFIX": "cache",
        "OPTIONS": {"socket_timeout": 1, "socket_connect_timeout": 1, "max_connections": 1000},
    }
    CHANNEL_LAYERS["default"] = {
        "BACKEND": "channels_redis.core.RedisChannelLayer",
        # redis-py's defaults drop an idle socket after 5 s and stop at 100 connections.
        "CONFIG": {"hosts": [{"address": BROKER_URL, "socket_timeout": 15, "max_connections": 1000}]},
    }
CELERY_BROKER_URL = BROKER_URL or "memory://"
CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 1, "max_retries": 0}
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_TASK_PUBLISH_RETRY = False
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_DEFAULT_QUEUE = "background"
CELERY_TASK_TIME_LIMIT = 900
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_IMPORTS = ["auction.market.sweep"]  # which brings in every job
CELERY_DB_REUSE_MAX = 1000

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
EMAIL_BACKEND = "django.core.mail.backends.console.EmailBackend"
DEFAULT_FROM_EMAIL = "airspace-auction@localhost"
REQUIRE_ADMIN_TOTP = environment.choice("AUCTION_REQUIRE_ADMIN_TOTP", ("no", "yes")) == "yes"
SITE_URL = os.environ.get("AUCTION_SITE_URL", "http://127.0.0.1:8000")

USE_TZ = True
TIME_ZONE = "Asia/Tokyo"
LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("ja", "日本語")]
LOCALE_PATHS = [PACKAGE_DIR / "locale"]

STATIC_URL = "/static/"
CITY_DIR = PACKAGE_DIR.parent / "scenarios/data/sendai"  # the base map and place names
STATICFILES_DIRS = [ASSET_DIR / "static", ("city", CITY_DIR / "basemap")]
WHITENOISE_USE_FINDERS = True

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s %(message)s"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
}

"""One machine with nothing installed by default; the variables in docs/deployment.md set the rest."""

import os
import secrets
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from auction.config import environment, waits

PACKAGE_DIR = Path(__file__).resolve().parents[1]
INSTALLED_FROM_WHEEL = (PACKAGE_DIR / "bundled").is_dir()
ASSET_DIR = PACKAGE_DIR / "bundled" if INSTALLED_FROM_WHEEL else PACKAGE_DIR.parent
DATA_DIR = Path(
    os.environ.get("AUCTION_DATA_DIR")
    or (Path.home() / ".local/share/airspace-auction" if INSTALLED_FROM_WHEEL else ASSET_DIR / "data")
).resolve()

PRODUCTION = environment.choice("AUCTION_MODE", ("local", "production")) == "production"
if PRODUCTION:
    environment.require(
        "AUCTION_SECRET_KEY",
        "AUCTION_SITE_URL",
        "AUCTION_DATABASE_URL",
        "AUCTION_BROKER_URL",
        "AUCTION_SMTP_URL",
    )
    SECRET_KEY = environment.secret("AUCTION_SECRET_KEY", 50)
else:
    SECRET_KEY = environment.text_or_file(
        "AUCTION_SECRET_KEY", DATA_DIR / "secret.key", secrets.token_hex(32)
    )
BROKER_URL = environment.broker("AUCTION_BROKER_URL")
SOLVER = environment.choice("AUCTION_SOLVER", ("auto", "highs", "gurobi"))
METRICS_TOKEN = environment.secret("AUCTION_METRICS_TOKEN", 32)

_site = environment.site("AUCTION_SITE_URL", https=PRODUCTION)
SITE_URL = _site.geturl()
ALLOWED_HOSTS = (
    environment.LOOPBACK_NAMES if _site.hostname in environment.LOOPBACK_NAMES else [_site.hostname]
)
TRUSTED_PROXIES = environment.networks("AUCTION_TRUSTED_PROXIES", "127.0.0.1,::1" if PRODUCTION else "")
if _site.scheme == "https":
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = LANGUAGE_COOKIE_SECURE = True
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    # The prefix keeps another site of the city's domain from planting these cookies.
    SESSION_COOKIE_NAME, CSRF_COOKIE_NAME = "__Host-sessionid", "__Host-csrftoken"
CSRF_COOKIE_HTTPONLY = True  # scripts read the token from the page

RATE_LIMIT = environment.number("AUCTION_RATE_LIMIT", 1000, 20, 1_000_000)  # requests in ten seconds
MAX_BODY_BYTES = DATA_UPLOAD_MAX_MEMORY_SIZE = 25_000_000
MAX_FORM_BYTES = 1_000_000
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "auction.config",
    "auction.accounts",
    "auction.market",
    "auction.web",
    "auction.api",
    "scenarios",
]
MIDDLEWARE = [
    "auction.web.guards.headers.content_security_policy",
    "auction.web.guards.observing.answer_probes",
    "django.middleware.security.SecurityMiddleware",
    "auction.web.guards.static.static_files",
    "auction.web.guards.observing.log_requests",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "auction.web.middleware.PageMiddleware",
    "auction.web.guards.limits.RateLimit",
    "auction.web.guards.limits.limit_size",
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

DATABASES = {"default": environment.database("AUCTION_DATABASE_URL", DATA_DIR / "auction.sqlite3")}
DATABASE_POOL = environment.number("AUCTION_DATABASE_POOL", 16, 2, 500)  # for each web process
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# With no broker (a command run while nothing else is up), changes wait in the database for the sweep.
CACHES: dict[str, Any] = {"default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"}}
BROKER_TIMEOUTS: dict[str, Any] = {"socket_timeout": waits.BROKER, "socket_connect_timeout": waits.BROKER}
if BROKER_URL:
    CACHES["default"] = {
        "BACKEND": "auction.config.cache.SharedPoolRedisCache",
        "LOCATION": BROKER_URL,
        "KEY_PREFIX": "cache",
        "OPTIONS": {**BROKER_TIMEOUTS, "max_connections": 1000},
    }
QUEUES = ("clearing", "prices", "quotes", "heatmap", "background")
CELERY_BROKER_URL = BROKER_URL or "memory://"
CELERY_BROKER_TRANSPORT_OPTIONS = {
    **BROKER_TIMEOUTS,
    "max_retries": 0,
    "health_check_interval": 5,  # all that tells a waiting worker that its connection has gone silent
    # One acknowledgement that timed out would stop a worker fetching for good. The sweep finds lost tasks.
    "ack_emulation": False,
}
CELERY_BROKER_POOL_ACQUIRE_TIMEOUT = waits.BROKER
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_TASK_PUBLISH_RETRY = False
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_DEFAULT_QUEUE = "background"
CELERY_TASK_TIME_LIMIT = 900
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = True  # cancels none of ours; ends a warning
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_REDIRECT_STDOUTS = False
CELERY_IMPORTS = ["auction.market.sweep"]  # which brings in every task
CELERY_DB_REUSE_MAX = 1000

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
]
PASSWORD_RESET_TIMEOUT = 3600
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
REQUIRE_ADMIN_TOTP = environment.choice("AUCTION_REQUIRE_ADMIN_TOTP", ("no", "yes")) == "yes"

_smtp = environment.smtp("AUCTION_SMTP_URL")
EMAIL_BACKEND = f"django.core.mail.backends.{'smtp' if _smtp.scheme else 'filebased'}.EmailBackend"
if _smtp.scheme:
    EMAIL_HOST, EMAIL_PORT = _smtp.hostname, _smtp.port or environment.SMTP_PORTS[_smtp.scheme]
    EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = unquote(_smtp.username or ""), unquote(_smtp.password or "")
    EMAIL_USE_TLS, EMAIL_USE_SSL = _smtp.scheme == "smtp+starttls", _smtp.scheme == "smtps"
else:
    EMAIL_FILE_PATH = DATA_DIR / "mail"  # on the console it would scroll the demo's sign-ins away
EMAIL_TIMEOUT = 10
DEFAULT_FROM_EMAIL = environment.sender("AUCTION_MAIL_FROM", f"airspace-auction@{ALLOWED_HOSTS[-1]}")

USE_TZ = True
TIME_ZONE = "Asia/Tokyo"
LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("ja", "日本語")]
LOCALE_PATHS = [PACKAGE_DIR / "locale"]

STATIC_URL = "/static/"
CITY_DIR = PACKAGE_DIR.parent / "scenarios/data/sendai"  # the base map and place names
STATICFILES_DIRS = [ASSET_DIR / "static", ("city", CITY_DIR / "basemap")]
STORAGES = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage"},
    "staticfiles": {"BACKEND": "auction.web.guards.static.VersionedStorage"},
}

_levels = ("info", "warning", "error") if PRODUCTION else ("warning", "info", "error")
_level = environment.choice("AUCTION_LOG_LEVEL", _levels).upper()
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"line": {"()": f"auction.config.logs.{'Json' if PRODUCTION else 'Plain'}Formatter"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "line", "level": _level}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "auction": {"level": _level},
        # A refusal is no fault, and `auction.requests` has a line for it.
        "django.request": {"level": "ERROR"},
        # Nor is a task that a stopping worker puts back.
        "kombu.transport.virtual.base": {"level": "ERROR"},
    },
}

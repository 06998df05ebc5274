import gc
import sys
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError
from django.db import connection
from django.urls import get_resolver


class Command(BaseCommand):
    help = "Serve the pages, the API and the sockets with Daphne. Any number may run."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--host", default="127.0.0.1", help="the address to listen on (default 127.0.0.1)"
        )
        parser.add_argument("--port", type=int, default=8000)

    def handle(self, *args: Any, host: str, port: int, **options: Any) -> None:
        if not 0 < port < 2**16:
            raise CommandError("--port must be from 1 to 65535.")
        if connection.vendor == "postgresql":
            _pool_connections()
        # Importing Daphne installs its event loop, which other commands must not get.
        from daphne.endpoints import build_endpoint_description_strings

        from auction.config.asgi import application
        from auction.config.server import BoundedServer

        server = BoundedServer(application, build_endpoint_description_strings(host=host, port=port))
        get_resolver().url_patterns  # noqa: B018 (loads every view now, and not in the first request)
        gc.freeze()  # or each full collection would stop every request to look through all of Django
        # A thread that holds the auction's lock waits this long for the interpreter after each query.
        sys.setswitchinterval(0.001)
        server.run()
        if server.listen_failure:
            raise CommandError(server.listen_failure)


def _pool_connections() -> None:
    """Each request has a thread of its own, so only here is a pool of use; and this process never forks."""
    from auction.config.postgresql.base import Connection

    connection.settings_dict["OPTIONS"]["pool"] = {
        "connection_class": Connection,
        "min_size": 2,
        "max_size": settings.DATABASE_POOL,
        "timeout": 10,
        "reconnect_timeout": 2,  # rather than wait ever longer, leave it to the next request to try again
    }

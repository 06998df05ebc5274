"""The entry point behind both `manage.py` and the `airspace-auction` command."""

import gc
import logging
import os
import sys

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line
from django.db import OperationalError

DEMO_COMMANDS = ("demo", "scenario", "simulate")


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "auction.config.settings")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle BLAS pools would only slow the solves
    gc.set_threshold(10_000)  # at the default, a fifth of start-up goes on looking for garbage
    logging.captureWarnings(True)
    command = sys.argv[1] if len(sys.argv) > 1 else ""
    try:
        # Reading a setting here also keeps Django from passing over a bad variable for some commands.
        if settings.PRODUCTION and command in DEMO_COMMANDS:
            sys.exit(
                f"`{command}` works with demo accounts, so it does not run when AUCTION_MODE is production."
            )
        execute_from_command_line(sys.argv)
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    except OperationalError as error:
        variable = "AUCTION_DATABASE_URL" if os.environ.get("AUCTION_DATABASE_URL") else "AUCTION_DATA_DIR"
        cause = str(error).strip().partition("\n")[0]
        sys.exit(f"The database that {variable} leads to cannot be used ({cause}).")

"""A file whose age tells a supervisor whether a process with no port is still doing its work."""

import logging
import os
from argparse import ArgumentParser
from pathlib import Path

from django.core.management.base import CommandError

logger = logging.getLogger(__name__)


def add_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--heartbeat-file", type=Path, metavar="FILE", help="touch this file every few seconds while healthy"
    )


def require_writable(file: Path | None) -> None:
    if file and (file.is_dir() or not file.parent.is_dir() or not os.access(file.parent, os.W_OK)):
        raise CommandError(f"--heartbeat-file must name a file in a folder that can be written, not {file}.")


def renew(file: Path) -> None:
    try:
        file.touch()
    except OSError as error:  # the check then fails, which is no reason to stop working
        logger.warning("The heartbeat file was not renewed: %s", error.strerror)

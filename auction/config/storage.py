"""The data folder of a one-machine service."""

from pathlib import Path

from django.conf import settings
from django.core.management import call_command


def write_private(path: Path, text: str) -> None:
    path.touch(mode=0o600)
    path.write_text(text)


def prepare_storage() -> None:
    """Make the folder, keep the secret key in it, and bring the database up to date."""
    if not settings.PRODUCTION:  # which keeps no files
        settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not (settings.DATA_DIR / "secret.key").exists():
            write_private(settings.DATA_DIR / "secret.key", settings.SECRET_KEY)
    call_command("migrate", verbosity=0, skip_checks=True)

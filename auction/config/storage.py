"""Private files, and the data folder of a one-machine service."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.conf import settings
from django.core.management import call_command


def write_private(path: Path, text: str) -> None:
    path.touch(mode=0o600)
    path.write_text(text)


@contextmanager
def whole_or_not_at_all(file: Path) -> Iterator[Path]:
    """A private file, which takes its name only once it is complete and on disk."""
    with tempfile.NamedTemporaryFile(dir=file.parent, prefix=f".{file.name}.", delete=False) as handle:
        partial = Path(handle.name)
        try:
            yield partial
            os.fsync(handle.fileno())
            partial.replace(file)
        finally:
            partial.unlink(missing_ok=True)


def prepare_storage() -> None:
    """Make the folder, keep the secret key in it, and bring the database up to date."""
    if not settings.PRODUCTION:  # which keeps no files
        settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not (settings.DATA_DIR / "secret.key").exists():
            write_private(settings.DATA_DIR / "secret.key", settings.SECRET_KEY)
    call_command("migrate", verbosity=0, skip_checks=True)

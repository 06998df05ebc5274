"""Reading settings from the environment. A bad value stops start-up and names its variable."""

import os
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured


def choice(name: str, choices: tuple[str, ...]) -> str:
    """One of the choices; the first is the default."""
    value = os.environ.get(name) or choices[0]
    if value not in choices:
        raise ImproperlyConfigured(f"{name} must be one of: {', '.join(choices)}.")
    return value


def text_or_file(name: str, path: Path, default: str) -> str:
    """The variable, or else what the launcher left in the data folder."""
    return os.environ.get(name) or (path.read_text().strip() if path.is_file() else default)

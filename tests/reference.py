"""Sample files. The large ones are not ours to ship, and are read from a folder beside the checkout."""

import os
from pathlib import Path

import pytest

REFERENCE_DIR = Path(os.environ.get("AUCTION_REFERENCE_DIR", Path(__file__).parents[2] / "shared"))


def reference_file(relative_path):
    path = REFERENCE_DIR / relative_path
    if not path.exists():
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up(f"{relative_path} is not shipped; set AUCTION_REFERENCE_DIR to a folder that holds it")
    return path


def field_sample(name):
    """A small file as people really save it. tests/field-samples/README.md gives the right result of each."""
    return (Path(__file__).parent / "field-samples" / name).read_bytes()

"""Text without the differences that keyboards and habits make."""

import re
import unicodedata
from functools import lru_cache


def plain(text: str) -> str:
    """Full-width letters, digits and signs as ASCII, with single spaces."""
    # Normalising would also turn 10² into 102.
    letters = (
        char if char.isdigit() and not char.isdecimal() else unicodedata.normalize("NFKC", char)
        for char in text
    )
    return " ".join(unicodedata.normalize("NFC", "".join(letters)).replace("−", "-").split())


def key(heading: str) -> str:
    """A heading or property whatever its case, width, brackets and spaces: "Floor (m)" is "floor_m"."""
    return _key(heading[:200])


@lru_cache(maxsize=4096)
def _key(heading: str) -> str:
    return re.sub(r"[^\w$€£%]|_", "", plain(heading).casefold())

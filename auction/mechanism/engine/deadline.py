"""Limits on the work that one answer may take."""

import math
import time

_uncounted = 0.0


def _now() -> float:
    return time.monotonic() - _uncounted


def allow_extra(seconds: float) -> None:
    """Put every deadline back, for work that is done once after installing."""
    global _uncounted
    _uncounted += seconds


class Deadline:
    """A time limit that every step of one answer shares. `effort` also limits local search, in moves.

    `thrifty` puts local search off for as long as every mission that has changed can be fitted in without it.
    """

    def __init__(self, seconds: float | None, effort: int | None = None, *, thrifty: bool = False) -> None:
        self.thrifty = thrifty
        self.seconds = math.inf if seconds is None else seconds
        self.effort = effort
        self._end = _now() + self.seconds

    @property
    def remaining(self) -> float:
        return max(0.0, self._end - _now())

    @property
    def passed(self) -> bool:
        return _now() >= self._end

    @property
    def needs_proof(self) -> bool:
        """With no limit of either kind, only a proof ends the search."""
        return self.seconds == math.inf and self.effort is None

    @property
    def is_hurried(self) -> bool:
        """Too short for local search, whose first round always runs."""
        return self.seconds < 0.001

    def share(self, fraction: float) -> "Deadline":
        return Deadline(self.remaining * fraction, self.effort)

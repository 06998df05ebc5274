"""Reading on after a fault, so that a refusal can name them all."""

from types import TracebackType

from auction.airspace.errors import AirspaceError, together

MAX_FAULTS = 50  # by then the file is plainly not what it should be


class Faults:
    """`with faults:` notes a refusal and goes on. `check` raises all that were noted."""

    def __init__(self) -> None:
        self.found: dict[str, AirspaceError] = {}

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: TracebackType | None) -> bool:
        if not isinstance(error, AirspaceError):
            return False
        self.found[str(error)] = error
        if len(self.found) >= MAX_FAULTS:
            self.check()
        return True

    def check(self) -> None:
        if self.found:
            raise together(self.found.values())

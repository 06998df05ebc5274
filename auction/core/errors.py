"""Every refusal has a stable code and a sentence that says what to do, the same by page, API and socket."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import OperationalError
from django.utils.functional import Promise
from django.utils.translation import gettext as _


class Refusal(Exception):
    status = 422
    item: tuple[str | int, ...] = ()  # the part of a batch at fault, such as ("missions", 2); see `about`

    def __init__(self, code: str, message: str | Promise, *, field: str | None = None) -> None:
        self.code, self.message, self.field = code, str(message), field
        super().__init__(self.message)


class Conflict(Refusal):
    """Well formed, but not possible in the present state."""

    status = 409


class Forbidden(Refusal):
    status = 403

    def __init__(self, message: str | None = None) -> None:
        super().__init__("forbidden", message or _("Your role does not allow this."))


class NotFound(Refusal):
    """Also the answer for what exists but is not the viewer's, so that asking reveals nothing."""

    status = 404

    def __init__(self) -> None:
        super().__init__("not_found", _("There is nothing at this address for you."))


class TooMany(Refusal):
    status = 429

    def __init__(self, code: str, message: str, *, retry_after: int) -> None:
        super().__init__(code, message)
        self.retry_after = retry_after


class Unavailable(Refusal):
    status = 503
    retry_after = 2


class LockTimeout(OperationalError):
    """Not a refusal: a worker that stores refusals as final must try this again."""


def as_unavailable(error: OperationalError) -> Unavailable:
    if isinstance(error, LockTimeout):
        return Unavailable("unavailable", _("Another change is holding this one up. Send it again."))
    return Unavailable("unavailable", _("The service is busy. Send the same request again."))


@contextmanager
def about(*item: str | int) -> Iterator[None]:
    """A refusal raised in here is about this item of a batch. Nested items join up, outermost first."""
    try:
        yield
    except Refusal as refusal:
        refusal.item = item + refusal.item
        raise

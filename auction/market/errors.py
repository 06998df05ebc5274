"""Turning the airspace's and Django's complaints into refusals."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.utils.translation import gettext

from auction.airspace import AirspaceError
from auction.core.errors import Refusal


def sentence(error: AirspaceError) -> str:
    return error.sentence(gettext)


@contextmanager
def as_refusals(field: str | None = None) -> Iterator[None]:
    try:
        yield
    except AirspaceError as error:
        raise Refusal(error.code, sentence(error), field=field) from error
    except ValidationError as error:
        problems = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
        name, messages = next(iter(problems.items()))
        raise Refusal("invalid", messages[0], field=field if name == NON_FIELD_ERRORS else name) from error

"""Log formats. Bids and secrets hide in addresses, in exceptions' messages and in what libraries
put into theirs, so the production format writes none of those."""

import json
import logging
import re
import traceback
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

OUR_LOGGERS = ("auction.", "scenarios.")
URL = re.compile(r"\b[a-z][a-z0-9+.-]*://\S+")
PATH = re.compile(r"(?<![\w.])/\S+")
BLANK = re.compile(r"%(?:\((?P<name>\w+)\))?[-#0 +.\d]*[sradif]")


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line: dict[str, Any] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "process": record.process,
            "message": PATH.sub("…", URL.sub("…", _message(record))),
            **_request(record),
            **getattr(record, "facts", {}),
        }
        if errors := _errors(record):
            line["errors"] = [_described(error) for error in errors]
        return json.dumps(line, ensure_ascii=False, default=str)


class PlainFormatter(logging.Formatter):
    """For a console on one's own machine, where a message helps more than it can betray."""

    def __init__(self) -> None:
        super().__init__("%(asctime)s %(levelname)s %(name)s %(message)s")

    def format(self, record: logging.LogRecord) -> str:
        text = URL.sub("…", super().format(record))
        route = _request(record).get("route")
        return text.replace(record.__dict__["request"].path, route) if route else text


def _message(record: logging.LogRecord) -> str:
    if isinstance(record.msg, BaseException):
        return type(record.msg).__name__
    if record.name.startswith(OUR_LOGGERS):
        return record.getMessage()
    task = record.args.get("name") if isinstance(record.args, Mapping) else None  # Celery's
    template = str(record.msg).strip().partition("\n")[0]
    return BLANK.sub(lambda blank: str(task) if task and blank["name"] == "name" else "…", template)


def _request(record: logging.LogRecord) -> dict[str, Any]:
    """The route's pattern stands for the address, which may hold a token."""
    request = getattr(record, "request", None)
    if request is None or not hasattr(request, "resolver_match"):
        return {}
    match = request.resolver_match
    return {
        "method": request.method,
        "route": match and f"/{match.route}",
        "client": request.META.get("REMOTE_ADDR"),
    }


def _errors(record: logging.LogRecord) -> list[BaseException]:
    """The exception, then its causes."""
    errors: list[BaseException] = []
    error = record.exc_info[1] if record.exc_info else None
    error = getattr(error, "exc", error)  # Celery wraps it
    while isinstance(error, BaseException) and error not in errors:
        errors.append(error)
        error = error.__cause__ or error.__context__
    return errors


def _described(error: BaseException) -> dict[str, Any]:
    frames = traceback.walk_tb(error.__traceback__)
    return {
        "type": f"{type(error).__module__}.{type(error).__qualname__}",
        "code": getattr(error, "sqlstate", None) or getattr(error, "errno", None),
        "frames": [f"{frame.f_code.co_filename}:{line} {frame.f_code.co_name}" for frame, line in frames],
    }

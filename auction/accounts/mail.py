"""Mail is stored with the change that causes it, and a worker sends it, so a failing mail server loses nothing."""

import logging
from datetime import timedelta
from email.utils import format_datetime
from smtplib import SMTPDataError, SMTPRecipientsRefused
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage
from django.db.models import QuerySet
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone, translation

from auction.accounts.models.outbox import Letter

logger = logging.getLogger(__name__)

SIGN_IN_REQUIRED = 530
FIRST_RETRY = timedelta(minutes=2)  # also how long a worker has a letter to itself
MAX_RETRY_DELAY = timedelta(minutes=30)
KEPT_FOR = timedelta(days=7)
SENDING_TURN = timedelta(seconds=20)


def link(name: str, *args: object) -> str:
    """Never from the request's Host header, which its sender chooses."""
    return settings.SITE_URL.rstrip("/") + reverse(name, args=args)


def queue(to: str, language: str, template: str, **context: Any) -> None:
    """The template's first line is the subject."""
    if not to:
        return
    with translation.override(language):
        subject, _newline, body = render_to_string(f"mail/{template}.txt", context).strip().partition("\n")
    subject, now = " ".join(subject.split()), timezone.now()
    Letter.objects.create(to=to, subject=subject, body=body.strip() + "\n", written_at=now, due_at=now)


def due_letters() -> QuerySet[Letter]:
    return Letter.objects.filter(due_at__lte=timezone.now()).order_by("tries", "pk")


def send_due() -> None:
    """Send for one turn, then let the worker's other tasks have theirs."""
    turn_ends = timezone.now() + SENDING_TURN
    while timezone.now() < turn_ends and (letter := due_letters().first()):
        if _claim(letter):
            _send(letter)


def _claim(letter: Letter) -> bool:
    """Booking the next try is the claim: one worker's update finds the row as it was read."""
    wait = min(FIRST_RETRY * 2 ** min(letter.tries, 10), MAX_RETRY_DELAY)
    unclaimed = Letter.objects.filter(pk=letter.pk, tries=letter.tries)
    return bool(unclaimed.update(tries=letter.tries + 1, due_at=timezone.now() + wait))


def _send(letter: Letter) -> None:
    headers = {
        "Message-ID": f"<{letter.uid}@{urlsplit(settings.SITE_URL).hostname}>",
        "Date": format_datetime(letter.written_at),
        "Auto-Submitted": "auto-generated",
    }
    try:
        EmailMessage(letter.subject, letter.body, to=[letter.to], headers=headers).send()
    except Exception as error:  # each mail back end has errors of its own
        code = _reply_code(error)
        cause = f"{type(error).__name__} {code or ''}".strip()
        if not _is_final(error, code) and timezone.now() - letter.written_at < KEPT_FOR:
            logger.warning("Letter %s was not sent and will be tried again: %s", letter.pk, cause)
            return
        logger.error("Letter %s was given up: %s", letter.pk, cause)
    letter.delete()


def _reply_code(error: Exception) -> int:
    if isinstance(error, SMTPRecipientsRefused):
        return min(code for code, _text in error.recipients.values())
    return getattr(error, "smtp_code", 0)


def _is_final(error: Exception, code: int) -> bool:
    """A refusal of our sign-in or sender is about no one letter, so mail waits for the settings to be mended."""
    return (
        isinstance(error, SMTPRecipientsRefused | SMTPDataError) and code >= 500 and code != SIGN_IN_REQUIRED
    )

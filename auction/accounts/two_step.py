"""Two-step sign-in: a time-based code (RFC 6238) after the password, or one of ten recovery codes."""

import hashlib
import re
import secrets
import unicodedata
from urllib.parse import urlsplit

import pyotp
from django.conf import settings
from django.db import transaction
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext as _

from auction.accounts import mail, throttle
from auction.accounts.models import User
from auction.accounts.models.admission import RecoveryCode
from auction.accounts.roles import require_admin
from auction.core.errors import Conflict, Refusal

RECOVERY_CODES = 10
DRIFT_STEPS = (-1, 0, 1)
# By user and not by address: only someone who has the password gets this far.
CODES = throttle.Limit("codes", tries=5, minutes=15)
CODES_PER_DAY = throttle.Limit("codes-a-day", tries=30, minutes=24 * 60)


def new_secret() -> str:
    return pyotp.random_base32()


def app_address(user: User, secret: str) -> str:
    """What the QR code holds."""
    issuer = f"Airspace Auction {urlsplit(settings.SITE_URL).hostname}"
    return pyotp.TOTP(secret).provisioning_uri(user.username, issuer_name=issuer)


def turn_on(user: User, secret: str, code: str) -> list[str]:
    """Ends the user's sessions. Returns the recovery codes, which cannot be read again."""
    step = _step_of(secret, _tidy(code))
    if step is None:
        raise _wrong_code()
    codes = ["-".join(secrets.token_hex(2) for _group in range(5)) for _code in range(RECOVERY_CODES)]
    with transaction.atomic():
        if User.objects.select_for_update().get(pk=user.pk).totp_secret:
            raise Conflict("two_step_on", _("Two-step sign-in is on already."))
        user.totp_secret, user.totp_step = secret, step
        user.save(update_fields=["totp_secret", "totp_step"])
        RecoveryCode.objects.bulk_create(
            RecoveryCode(user=user, code_hash=_hash(_tidy(each))) for each in codes
        )
        mail.queue(user.email, user.language, "two_step_changed", user=user)
    return codes


def check(user: User, code: str) -> None:
    """Each code is accepted once, however many requests bring it at the same moment."""
    limits: dict[throttle.Limit, object] = dict.fromkeys((CODES_PER_DAY, CODES), (user.pk, user.totp_secret))
    throttle.spend(limits)
    code = _tidy(code)
    step = _step_of(user.totp_secret, code)
    if step is None:
        accepted = user.recovery_codes.filter(code_hash=_hash(code)).delete()[0]
    else:
        accepted = User.objects.filter(pk=user.pk, totp_step__lt=step).update(totp_step=step)
    if not accepted:
        raise _wrong_code()
    throttle.refund(limits)


def turn_off(user: User) -> None:
    """Ends the user's sessions. Where it is required, the next sign-in sets it up again."""
    with transaction.atomic():
        user.totp_secret, user.totp_step = "", 0
        user.save(update_fields=["totp_secret", "totp_step"])
        user.recovery_codes.all().delete()
        mail.queue(user.email, user.language, "two_step_changed", user=user)


def reset_for(actor: User | None, person: User) -> None:
    """For someone who has lost both the device and the recovery codes."""
    require_admin(actor)
    if person == actor:
        raise Conflict("self", _("Change your own two-step sign-in on your account page."))
    if not person.totp_secret:
        raise Conflict("two_step_off", _("This person does not use two-step sign-in."))
    turn_off(person)


def _step_of(secret: str, code: str) -> int | None:
    if not secret:
        return None
    totp = pyotp.TOTP(secret)
    steps = (totp.timecode(timezone.now()) + drift for drift in DRIFT_STEPS)
    return next((step for step in steps if constant_time_compare(totp.generate_otp(step), code)), None)


def _tidy(code: str) -> str:
    return re.sub(r"[\W_ー]", "", unicodedata.normalize("NFKC", code).lower())


def _hash(code: str) -> str:
    return hashlib.sha256(code.encode()).hexdigest()  # 80 random bits need no slow hash


def _wrong_code() -> Refusal:
    message = _("That code is wrong or was already used. Wait for the app's next code and try again.")
    return Refusal("wrong_code", message, field="code")

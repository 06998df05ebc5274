"""Checking, changing and resetting passwords, each within limits."""

from django.conf import settings
from django.contrib.auth import authenticate
from django.contrib.auth.tokens import default_token_generator
from django.db import transaction
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext as _

from auction.accounts import directory, mail, throttle
from auction.accounts.models import User
from auction.accounts.throttle import Limit
from auction.core.errors import Refusal, TooMany

NAME_FROM_ADDRESS = Limit("name-from-address", tries=5, minutes=15)
FROM_ADDRESS = Limit("from-address", tries=30, minutes=15)
NAME_FROM_ANYWHERE = Limit("name-from-anywhere", tries=100, minutes=60)
FROM_KNOWN_BROWSER = Limit("from-known-browser", tries=5, minutes=15)
WHILE_SIGNED_IN = Limit("while-signed-in", tries=5, minutes=15)
RESETS_FROM_ADDRESS = Limit("resets-from-address", tries=10, minutes=60)
RESETS_TO_MAILBOX = Limit("resets-to-mailbox", tries=3, minutes=60)


def folded(name: str) -> str:
    """One spelling for all that a database may take as the same name."""
    return name.upper().casefold()


def identify(username: str, password: str, *, address: str, known_browser: str | None) -> User:
    """A browser that has signed in to this account has a limit of its own, which no stranger can use up."""
    name = folded(username)
    limits: dict[Limit, object] = (
        {FROM_KNOWN_BROWSER: known_browser}
        if known_browser
        else {FROM_ADDRESS: address, NAME_FROM_ADDRESS: (name, address), NAME_FROM_ANYWHERE: name}
    )
    throttle.spend(limits)
    user = authenticate(username=username, password=password)
    if not isinstance(user, User):
        raise Refusal("wrong_password", _("That name and password do not match. Check both and try again."))
    throttle.refund(limits)
    return user


def confirm(user: User, password: str) -> None:
    """Asked before a change to how someone signs in, in case they left their screen unlocked."""
    throttle.spend({WHILE_SIGNED_IN: user.pk})
    if not user.check_password(password):
        raise Refusal("wrong_password", _("That is not your present password."), field="password")
    throttle.refund({WHILE_SIGNED_IN: user.pk})


def change(user: User, new_password: str) -> None:
    """Ends the user's sessions and reset links."""
    user.set_password(new_password)
    with transaction.atomic():
        user.save(update_fields=["password"])
        mail.queue(user.email, user.language, "password_changed", user=user, link=mail.link("password-reset"))


def request_reset(email: str, *, address: str) -> None:
    """Looks the same to the asker whether or not the mailbox has an account."""
    throttle.spend({RESETS_FROM_ADDRESS: address})
    with transaction.atomic():
        try:
            throttle.spend({RESETS_TO_MAILBOX: folded(email)})
        except TooMany:
            return
        for user in directory.accounts_of(email):
            uid, token = (
                urlsafe_base64_encode(str(user.pk).encode()),
                default_token_generator.make_token(user),
            )
            link = mail.link("password-reset-confirm", uid, token)
            hours = max(1, settings.PASSWORD_RESET_TIMEOUT // 3600)
            mail.queue(user.email, user.language, "password_reset", user=user, link=link, hours=hours)

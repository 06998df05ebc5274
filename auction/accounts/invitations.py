"""Accounts begin with an invitation and end with a removal.

The invited address becomes the user name. Were names chosen, a refusal would show which are taken.
"""

import hashlib
import secrets
from datetime import timedelta

from django.contrib.auth.base_user import AbstractBaseUser
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import IntegrityError, transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from auction.accounts import directory, mail, throttle
from auction.accounts.models import Company, Role, User
from auction.accounts.models.admission import Invitation
from auction.accounts.models.outbox import Letter
from auction.accounts.roles import require_admin
from auction.core.errors import Conflict, Forbidden, NotFound, Refusal

VALID_DAYS = 7
MAX_EMAIL_LENGTH = 150
MAX_COMPANY_NAME_LENGTH = 100
INVITATIONS = throttle.Limit("invitations", tries=50, minutes=60)


class SpentLink(Refusal):
    status = 410

    def __init__(self) -> None:
        super().__init__(
            "spent_link", _("This invitation has expired or was already used. Ask for a new one.")
        )


def invite_company(actor: User, *, name: str, email: str, language: str) -> Invitation:
    require_admin(actor)
    name = " ".join(name.split())
    if not (0 < len(name) <= MAX_COMPANY_NAME_LENGTH and name.isprintable()):
        message = _("Write between 1 and %(longest)s ordinary characters.") % {
            "longest": MAX_COMPANY_NAME_LENGTH
        }
        raise Refusal("bad_text", message, field="name")
    with transaction.atomic():
        company, created = Company.objects.get_or_create(name__iexact=name, defaults={"name": name})
        if not created:
            message = _("A company has this name already. Invite a person to it instead.")
            raise Conflict("company_exists", message, field="name")
        return invite(
            actor, email=email, role=Role.OPERATOR, company=company, is_owner=True, language=language
        )


def invite(
    actor: User, *, email: str, role: str, company: Company | None, is_owner: bool = False, language: str
) -> Invitation:
    """A second invitation to an address replaces the first."""
    directory.require_manager(actor)
    if actor.is_operator and (role != Role.OPERATOR or company != actor.company):
        raise Forbidden
    if (role == Role.OPERATOR) != (company is not None):
        message = _("Choose a company for an operator, and none for an admin or a regulator.")
        raise Refusal("invalid", message, field="company")
    email = _checked_email(email)
    has_account = directory.accounts_of(email)
    if directory.people(actor).filter(pk__in=has_account).exists():
        raise Conflict("has_account", _("This person has an account already."), field="email")
    throttle.spend({INVITATIONS: actor.pk})
    invitation = Invitation(
        email=email,
        role=role,
        company=company,
        is_owner=is_owner and company is not None,
        language=language,
        invited_by=actor,
    )
    with transaction.atomic():
        link = _issue(invitation)
        # An account in another company changes the letter, and nothing that the inviter can see.
        template = "invitation_needless" if has_account.exists() else "invitation"
        mail.queue(
            email,
            language,
            template,
            invitation=invitation,
            link=link,
            days=VALID_DAYS,
            site=mail.link("home"),
        )
    return invitation


def admin_link(email: str) -> str:
    """An admin's invitation for whoever runs the server, who has nobody to be invited by."""
    email = _checked_email(email)
    if directory.accounts_of(email).exists():
        raise Conflict("has_account", _("This person has an account already."))
    with transaction.atomic():
        return _issue(Invitation(email=email, role=Role.ADMIN, language="en"))


def invite_again(actor: User, old: Invitation) -> Invitation:
    return invite(
        actor,
        email=old.email,
        role=old.role,
        company=old.company,
        is_owner=old.is_owner,
        language=old.language,
    )


def withdraw(actor: User, invitation: Invitation) -> None:
    directory.require_manager(actor)
    directory.invitations(actor).filter(pk=invitation.pk).delete()


def opened(token: str) -> Invitation:
    invitation = Invitation.objects.filter(token_hash=_hash(token)).first()
    if invitation is None or invitation.has_expired:
        raise SpentLink
    return invitation


def accept(token: str, *, password: str, language: str) -> User:
    invitation = opened(token)
    user = User(
        username=invitation.email,
        email=invitation.email,
        role=invitation.role,
        company=invitation.company,
        is_owner=invitation.is_owner,
        language=language,
    )
    user.set_password(password)
    taken = Conflict("has_account", _("This address has an account already. Sign in with it."))
    try:
        with transaction.atomic():
            if not invitation.delete()[0]:
                raise SpentLink
            if directory.accounts_of(user.email).exists():
                raise taken
            _release_name(user.username)
            user.save()
    except IntegrityError as error:
        raise taken from error
    return user


def remove(actor: User, person: User) -> None:
    """The company's bids stand. Nobody removes themselves, so an admin always remains."""
    directory.require_manager(actor)
    if person == actor:
        raise Conflict("self", _("You cannot remove yourself. Ask another owner or admin."))
    with transaction.atomic():
        owners = Q(company=person.company_id, is_owner=True)
        concerned = directory.people(actor).filter(Q(pk__in=[actor.pk, person.pk]) | owners)
        locked = set(concerned.select_related(None).order_by("pk").select_for_update())
        if not {actor, person} <= locked:
            raise NotFound
        if {user for user in locked if user.is_owner and user.company_id == person.company_id} == {person}:
            message = _(
                "This is the company's only owner. Invite another, and remove this one once they have joined."
            )
            raise Conflict("only_owner", message)
        person.is_active = False
        person.save(update_fields=["is_active"])
        Invitation.objects.filter(invited_by=person).delete()
        Letter.objects.filter(to=person.email).delete()


def _issue(invitation: Invitation) -> str:
    token = secrets.token_urlsafe(32)
    Invitation.objects.filter(email=invitation.email, company=invitation.company).delete()
    invitation.token_hash = _hash(token)
    invitation.expires_at = timezone.now() + timedelta(days=VALID_DAYS)
    invitation.save()
    return mail.link("invitation", token)


def _release_name(username: str) -> None:
    """Someone who returns gets a new account, so that no session or key of the removed one revives."""
    for removed in User.objects.filter(username__iexact=username, is_active=False):
        removed.username = f"{removed.username[:120]} (removed {removed.pk})"
        removed.save(update_fields=["username"])


def _checked_email(email: str) -> str:
    email = AbstractBaseUser.normalize_username(email).strip().lower()
    refusal = Refusal("invalid", _("Give an email address such as name@example.com."), field="email")
    try:
        validate_email(email)
    except ValidationError as error:
        raise refusal from error
    if len(email) > MAX_EMAIL_LENGTH:
        raise refusal
    return email


def _hash(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()

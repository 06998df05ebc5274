"""Whom a viewer may know of: an operator its colleagues, admins and regulators everyone."""

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.accounts.models.admission import Invitation
from auction.core.errors import Forbidden


def manages_people(user: User) -> bool:
    return user.is_admin or (user.is_operator and user.is_owner)


def require_manager(user: User) -> None:
    if not manages_people(user):
        raise Forbidden(_("Only an admin or the company's owner can do this."))


def people(viewer: User) -> QuerySet[User]:
    rows = User.objects.filter(_known_to(viewer), is_active=True)
    return rows.select_related("company").order_by("company__name", "role", "username")


def invitations(viewer: User) -> QuerySet[Invitation]:
    return Invitation.objects.filter(_known_to(viewer)).select_related("company")


def accounts_of(email: str) -> QuerySet[User]:
    """For the service's own use: the answer is never shown to whoever gave the address."""
    return User.objects.filter(Q(username__iexact=email) | Q(email__iexact=email), is_active=True)


def _known_to(viewer: User) -> Q:
    return Q(company=viewer.company_id) if viewer.is_operator else Q()

from django.utils.translation import gettext as _

from auction.accounts.models import Company, User
from auction.core.errors import Forbidden


def company_of(user: User) -> Company:
    """The company that a user bids for."""
    if user.company is None:
        raise Forbidden(_("Only operators can do this. Admins and regulators do not bid."))
    return user.company


def require_admin(user: User | None) -> None:
    """None is the service itself, acting on its schedule."""
    if user is not None and not user.is_admin:
        raise Forbidden(_("Only an admin can do this."))


def require_authority(user: User) -> None:
    if user.is_operator:
        raise Forbidden(_("Only admins and regulators can see this."))

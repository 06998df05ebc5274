from auction.accounts.models import admission, keys, outbox  # noqa: F401 (registers their models)
from auction.accounts.models.people import Company, Role, User

__all__ = ["Company", "Role", "User"]

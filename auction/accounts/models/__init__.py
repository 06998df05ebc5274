from auction.accounts.models.people import Company, Role, User

__all__ = ["Company", "Role", "User"]

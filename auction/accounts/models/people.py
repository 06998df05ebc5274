from django.conf import settings
from django.contrib.auth.models import AbstractBaseUser, BaseUserManager
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext_lazy as _


class Company(models.Model):
    """The bidder: caps, quotas and the bill belong to a company, not to its users."""

    name = models.CharField(_("company name"), max_length=100, unique=True)
    phone = models.CharField(max_length=30, blank=True)  # for the authority to call in an emergency

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Role(models.TextChoices):
    OPERATOR = "operator", _("Operator")
    ADMIN = "admin", _("Admin")
    REGULATOR = "regulator", _("Regulator")


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(username__iexact=username)


class User(AbstractBaseUser):
    username = models.CharField(_("user name"), max_length=150, unique=True)
    email = models.EmailField(_("email address"), blank=True)
    role = models.CharField(_("role"), max_length=10, choices=Role.choices)
    company = models.ForeignKey(Company, models.PROTECT, null=True, blank=True, related_name="users")
    is_owner = models.BooleanField(default=False)
    is_active = models.BooleanField(default=True)
    language = models.CharField(_("language"), max_length=5, choices=settings.LANGUAGES, default="en")
    mail_notices = models.BooleanField(default=True)
    totp_secret = models.CharField(max_length=32, blank=True)
    totp_step = models.PositiveBigIntegerField(default=0)  # of the last code accepted, against replays

    objects = UserManager()

    USERNAME_FIELD = "username"
    EMAIL_FIELD = "email"

    class Meta:
        constraints = [
            models.CheckConstraint(
                name="only_operators_have_a_company",
                condition=Q(role="operator", company__isnull=False)
                | Q(role__in=["admin", "regulator"], company__isnull=True),
            ),
            models.UniqueConstraint(Lower("username"), name="user_name_unique_in_any_case"),
        ]

    @property
    def is_operator(self) -> bool:
        return self.role == Role.OPERATOR

    @property
    def is_admin(self) -> bool:
        return self.role == Role.ADMIN

    @property
    def is_regulator(self) -> bool:
        return self.role == Role.REGULATOR

    @property
    def must_use_totp(self) -> bool:
        return self.is_admin and settings.REQUIRE_ADMIN_TOTP

    def _get_session_auth_hash(self, secret: str | None = None) -> str:
        """A session, by page or socket, ends with the password, authenticator or rule that it began under."""
        terms = f"{self.password}:{self.totp_secret}:{self.must_use_totp}"
        return salted_hmac("auction.accounts.session", terms, secret=secret, algorithm="sha256").hexdigest()

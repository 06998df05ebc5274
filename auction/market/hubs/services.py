"""A company proposes a hub and an admin decides, as a hub sets where it may ask prices and see the heatmap."""

from django.db import transaction
from django.utils.translation import gettext as _

from auction.accounts import mail, throttle
from auction.accounts.directory import require_manager
from auction.accounts.models import Company, Role, User
from auction.accounts.roles import company_of, require_admin
from auction.airspace import Position
from auction.core.errors import Conflict, Refusal
from auction.market.checks import checked_text
from auction.market.errors import as_refusals
from auction.market.locking import locked_city
from auction.market.models import Hub
from auction.market.selectors import access
from auction.market.services import admission

PROPOSALS = throttle.Limit("hub-proposals", tries=50, minutes=60)


def propose(actor: User, *, name: str, position: Position, radius_m: int) -> Hub:
    company = company_of(actor)
    require_manager(actor)
    name = checked_text(name, field="name", longest=100)
    hub = Hub(company=company, name=name, lon=position.lon, lat=position.lat, radius_m=radius_m)
    with as_refusals():
        hub.full_clean()
    with transaction.atomic():
        Company.objects.select_for_update().get(pk=company.pk)
        # Spreadsheets name their hubs, so a name must mean one.
        if company.hubs.filter(name__iexact=name).exclude(status=Hub.Status.REJECTED).exists():
            raise Conflict("hub_exists", _("You have a hub of this name already."), field="name")
        throttle.spend({PROPOSALS: company.pk})
        is_first_waiting = not company.hubs.filter(status=Hub.Status.PROPOSED).exists()
        hub.save()
        for admin in User.objects.filter(role=Role.ADMIN, is_active=True) if is_first_waiting else ():
            mail.queue(admin.email, admin.language, "hub_proposed", hub=hub, link=mail.link("hubs"))
    return hub


def withdraw(actor: User, hub_id: int) -> None:
    company_of(actor)
    require_manager(actor)
    with locked_city():
        hub = access.one(access.hubs(actor), hub_id)
        if hub.status == Hub.Status.APPROVED:
            raise Conflict("hub_approved", _("This hub has been approved, so it cannot be withdrawn."))
        hub.delete()


def decide(actor: User, hub_id: int, *, approve: bool, note: str) -> Hub:
    require_admin(actor)
    if not approve and not note.strip():
        raise Refusal(
            "note_needed", _("Say why, so that the company can propose a better place."), field="note"
        )
    note = note.strip() and checked_text(note, field="note", longest=500)
    with locked_city():
        hub = access.one(access.hubs(actor), hub_id)
        if hub.status != Hub.Status.PROPOSED:
            raise Conflict("hub_decided", _("This hub has been decided on already."))
        hub.status, hub.decision_note = Hub.Status.APPROVED if approve else Hub.Status.REJECTED, note
        hub.save()
        if approve:
            admission.welcome_hub(actor, hub)
        for owner in hub.company.users.filter(is_owner=True, is_active=True):
            mail.queue(owner.email, owner.language, "hub_decided", hub=hub, link=mail.link("hubs"))
    return hub

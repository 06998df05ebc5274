"""What is flying, and whom to call about it. For admins and regulators."""

from collections import defaultdict
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from auction.accounts.models import Company, User
from auction.accounts.roles import require_authority
from auction.market.models import Auction, Hub, Mission

MAX_FLIGHTS_DRAWN = 1000
MAX_FLIGHTS_A_CALL = 20
Row = dict[str, Any]


def traffic(viewer: User) -> Row:
    """The approved hubs, and the soonest flights that are held or winning."""
    require_authority(viewer)
    states = [*Auction.RUNNING, Auction.State.SETTLED]
    held = Mission.objects.filter(auction__state__in=states, standing=Mission.Standing.WINNING)
    hubs = Hub.objects.filter(status=Hub.Status.APPROVED).values("name", "company__name", "lon", "lat")
    return {"flights": _flights(_not_landed(held)[:MAX_FLIGHTS_DRAWN]), "hubs": list(hubs)}


def calls_about_revoked(viewer: User) -> list[Row]:
    """For the flights that zones still in force have revoked, until they would have landed."""
    require_authority(viewer)
    return calls(Mission.objects.filter(revocation__zone__isnull=False, revocation__zone__lifted_at=None))


def calls(missions: QuerySet[Mission]) -> list[Row]:
    """By company, with the one whose flight leaves first at the top."""
    by_company = defaultdict(list)
    for flight in _flights(_not_landed(missions)):
        by_company[flight["company"]].append(flight)
    companies = {company.name: company for company in Company.objects.filter(name__in=by_company)}
    return [
        {
            "company": name,
            "phone": companies[name].phone,
            "emails": _owners_emails(companies[name]),
            "count": len(flights),
            "flights": flights[:MAX_FLIGHTS_A_CALL],
        }
        for name, flights in by_company.items()
    ]


def _owners_emails(company: Company) -> list[str]:
    owners = company.users.filter(is_owner=True, is_active=True).exclude(email="")
    return list(owners.order_by("pk").values_list("email", flat=True))


def _not_landed(missions: QuerySet[Mission]) -> QuerySet[Mission]:
    return missions.filter(winning_bid__arrival__gt=timezone.now()).order_by("winning_bid__departure", "pk")


def _flights(missions: QuerySet[Mission]) -> list[Row]:
    now = timezone.now()
    rows = missions.values_list("name", "company__name", "winning_bid__departure", "winning_bid__track")
    return [
        {
            "name": name,
            "company": company,
            "departure": departure,
            "in_the_air": departure <= now,
            "track": track,
        }
        for name, company, departure, track in rows
    ]

"""Lists as a notice stores them: how many there are, and the first few."""

from typing import Any

from django.db.models import QuerySet

from auction.market.models import Mission

NAMES_SHOWN = 5
FLIGHTS_SHOWN = 50


def named(names: list[str]) -> dict[str, Any]:
    return {"count": len(names), "names": names[:NAMES_SHOWN]}


def mission_names(missions: QuerySet[Mission]) -> dict[str, Any]:
    return named(list(missions.values_list("name", flat=True)))


def flights(mission_ids: list[int]) -> dict[str, Any]:
    """The soonest first."""
    missions = Mission.objects.filter(pk__in=mission_ids).order_by("winning_bid__departure", "pk")
    rows = missions.values_list("name", "winning_bid__departure")[:FLIGHTS_SHOWN]
    return {"count": len(mission_ids), "flights": [[name, departure.isoformat()] for name, departure in rows]}

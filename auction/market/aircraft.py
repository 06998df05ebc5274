"""A company's description of its aircraft. It times wishes and route files, and shapes exported plans."""

from dataclasses import asdict
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.accounts.roles import company_of
from auction.airspace.aircraft import (
    FACTORY_SETTINGS,
    IDEAL,
    PX4_SLOWEST_LANDING_MPS,
    UNDESCRIBED,
    Aircraft,
    Autopilot,
    Delivery,
)
from auction.core.errors import Refusal
from auction.core.prepared import columns, instance, prepared
from auction.market.errors import as_refusals
from auction.market.models.aircraft import AircraftDescription

# Beyond these, PX4's parameters cannot be set to what a plan would need.
_PX4_RANGES = {
    "speed_mps": (1, 20),
    "climb_mps": (1, 5),
    "descent_mps": (0.5, 4),
    "landing_mps": (PX4_SLOWEST_LANDING_MPS, 2),
    "acceleration_mps2": (2, 15),
}


def aircraft_of(company_id: int | None) -> Aircraft:
    found = _described(company_id) if company_id else []
    return instance(AircraftDescription, iter(found[0])).as_aircraft() if found else UNDESCRIBED


@prepared
def _described(company_id: int) -> QuerySet[Any, Any]:
    return AircraftDescription.objects.filter(pk__exact=company_id).values_list(*columns(AircraftDescription))


def describe(actor: User, *, autopilot: str, **given: Any) -> None:
    """Replace the description. What is not given is as the autopilot comes from the factory."""
    values = asdict(IDEAL) | FACTORY_SETTINGS[Autopilot(autopilot)] | {"autopilot": autopilot}
    values |= {name: value for name, value in given.items() if value is not None}
    description = AircraftDescription(company=company_of(actor), **values)
    with as_refusals():
        description.clean_fields()
    if description.landing_mps > description.descent_mps:
        raise Refusal("invalid", _("A landing cannot be faster than the descent."), field="landing_mps")
    if autopilot == Autopilot.PX4:
        _check_px4(values)
    AircraftDescription.objects.update_or_create(company=description.company, defaults=values)


def _check_px4(values: dict[str, Any]) -> None:
    if values["delivery"] == Delivery.PLACE:
        raise Refusal("invalid", _("PX4 has no command to place a load without landing."), field="delivery")
    for name, (least, most) in _PX4_RANGES.items():
        if not least <= values[name] <= most:
            message = _("PX4 can be set only from %(least)s to %(most)s.")
            raise Refusal("invalid", message % {"least": least, "most": most}, field=name)

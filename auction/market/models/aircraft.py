from dataclasses import fields

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from auction.accounts.models import Company
from auction.airspace.aircraft import Aircraft, Autopilot, Delivery

RANGES = {
    "speed_mps": (1, 60),
    "climb_mps": (0.5, 10),
    "descent_mps": (0.5, 10),
    "landing_mps": (0.3, 2),
    "acceleration_mps2": (0.5, 15),
    "return_height_m": (0, 500),
    "winch_height_m": (2, 100),
    "winch_mps": (0.1, 10),
}


def _within(name: str) -> list[MinValueValidator | MaxValueValidator]:
    return [MinValueValidator(RANGES[name][0]), MaxValueValidator(RANGES[name][1])]


class AircraftDescription(models.Model):
    """What a company flies. Its fields are those of `Aircraft`."""

    company = models.OneToOneField(Company, models.CASCADE, primary_key=True, related_name="aircraft")
    autopilot = models.CharField(
        _("autopilot"),
        max_length=10,
        choices=[
            (Autopilot.ARDUPILOT.value, "ArduPilot"),
            (Autopilot.PX4.value, "PX4"),
            (Autopilot.OTHER.value, _("DJI or another")),
        ],
    )
    delivery = models.CharField(
        _("how it delivers"),
        max_length=10,
        choices=[
            (Delivery.LAND.value, _("It lands")),
            (Delivery.WINCH.value, _("It hovers and uses a winch")),
            (Delivery.PLACE.value, _("It sets the load down, still flying")),
        ],
    )
    speed_mps = models.FloatField(_("cruise (m/s)"), validators=_within("speed_mps"))
    climb_mps = models.FloatField(_("climb (m/s)"), validators=_within("climb_mps"))
    descent_mps = models.FloatField(_("descent (m/s)"), validators=_within("descent_mps"))
    landing_mps = models.FloatField(_("last 10 m of a landing (m/s)"), validators=_within("landing_mps"))
    acceleration_mps2 = models.FloatField(_("acceleration (m/s²)"), validators=_within("acceleration_mps2"))
    return_height_m = models.FloatField(
        _("return height (m)"), null=True, blank=True, validators=_within("return_height_m")
    )
    winch_height_m = models.FloatField(_("hover height (m)"), validators=_within("winch_height_m"))
    winch_mps = models.FloatField(_("winch speed (m/s)"), validators=_within("winch_mps"))

    def __str__(self) -> str:
        return self.get_autopilot_display()

    def as_aircraft(self) -> Aircraft:
        stored = {field.name: getattr(self, field.name) for field in fields(Aircraft)}
        return Aircraft(
            **stored | {"autopilot": Autopilot(self.autopilot), "delivery": Delivery(self.delivery)}
        )

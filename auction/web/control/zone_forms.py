"""New zones, drawn on the map or read from a file."""

from dataclasses import replace
from typing import Any

import shapely
from django import forms
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from auction.airspace import AirspaceError, Zone
from auction.airspace.formats import MAX_FILE_BYTES, Ground, review_zones
from auction.airspace.formats.zones import ZoneFault, ZoneFile
from auction.market.models import Auction
from auction.market.terrain import carried_over, ground_of
from auction.web.control.fields import MAX_OUTLINE_TEXT_LENGTH, VolumeForm, corners_in, drawn_outline
from auction.web.control.setup_form import setting_field
from auction.web.forms import NumberField, cleaned

GROUND_SETTINGS = ("ground_lowest_m", "ground_highest_m", "geoid_offset_m")


class DrawnZoneForm(VolumeForm):
    name = forms.CharField(label=_("Name"), max_length=200, help_text=_("Bidders see it on their maps."))
    shape = forms.ChoiceField(label=_("Shape"), choices=[("circle", _("Circle")), ("corners", _("Corners"))])
    radius_m = NumberField(label=_("Radius (m)"), initial=300, required=False)
    points = forms.CharField(
        label=_("Centre or corners"),
        help_text=_("Click the map, or type one point a line as latitude, longitude."),
        max_length=MAX_OUTLINE_TEXT_LENGTH,
        widget=forms.Textarea(attrs={"rows": 2}),
    )
    emergency = forms.BooleanField(label=_("This is an emergency"), required=False, initial=True)

    def review(self) -> ZoneFile:
        try:
            return ZoneFile(self._zones(), [], [])
        except AirspaceError as error:
            return ZoneFile([], [ZoneFault(error, (tuple(corners_in(self.cleaned_data["points"])),))], [])

    def _zones(self) -> list[Zone]:
        data = cleaned(self)
        points, circle = corners_in(data["points"]), data["shape"] == "circle"
        if circle and len(points) != 1:
            raise forms.ValidationError({"points": gettext("Give one point for the circle's centre.")})
        volume = self.volume(drawn_outline(data["name"], points, (data["radius_m"] or 0) if circle else None))
        now = timezone.now().replace(second=0, microsecond=0)
        if volume.ends and volume.ends <= timezone.now():
            raise forms.ValidationError({"ends": gettext("That end has passed. Give a later one, or none.")})
        # From now, so that a flight which has already passed the place is not revoked.
        return [Zone(data["name"], replace(volume, starts=volume.starts or now))]


class ZoneFileForm(forms.Form):
    file = forms.FileField(
        label=_("Zone file"), help_text=_("GeoJSON, KML, KMZ, ED-269 or ED-318, up to 10 MB.")
    )

    def __init__(self, near: Auction, *args: Any) -> None:
        """`near` lends its ground."""
        super().__init__(*args)
        self.near, self.initial = near, {name: getattr(near, name) for name in GROUND_SETTINGS}
        self.fields.update({name: setting_field(name) for name in GROUND_SETTINGS})

    def review(self) -> ZoneFile:
        ground = self._ground()
        return review_zones(self._content(), ground)

    def warnings(self, zones: list[Zone]) -> list[str]:
        limited = [zone.volume.outline for zone in zones if zone.volume.floor_m or zone.volume.ceiling_m]
        return carried_over(self._ground(), shapely.geometrycollections(limited)) if limited else []

    def _ground(self) -> Ground:
        lowest, highest, geoid = (cleaned(self)[name] for name in GROUND_SETTINGS)
        if lowest > highest:
            raise forms.ValidationError(gettext("The highest ground cannot be below the lowest."))
        return Ground(lowest, highest, geoid, ground_of(self.near).terrain)

    def _content(self) -> bytes:
        upload = self.cleaned_data["file"]
        upload.seek(0)
        return upload.read(MAX_FILE_BYTES + 1)  # enough for the reader to see that it is too large

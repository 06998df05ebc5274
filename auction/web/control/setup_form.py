"""The form that sets an auction up."""

import json
from collections.abc import Iterator
from typing import Any

from django import forms
from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from auction.accounts.models import Company
from auction.market.models import Auction
from auction.market.presets import CITY
from auction.market.services.lifecycle import SETTINGS
from auction.web.control.fields import time_zones
from auction.web.forms import LocalTimeField, NumberField, RowsField, WholeField, YenField

PAPER = {name: getattr(Auction(), name) for name in CITY} | {"overrun_minutes": 10}
HELP = {
    "admit_new": _("Even after bidding has opened. Otherwise you admit each company yourself."),
    "time_zone": _("Every time on this page is on this clock."),
    "overrun_minutes": _("A flight that leaves in time may land this much later."),
    "closes_at": _("No later than the first departure."),
    "soft_close_seconds": _("An accepted bid keeps bidding open at least this long. 0 for a fixed close."),
    "latest_close": _("A soft close never runs past this time."),
    "final_search_seconds": _(
        "After the close, the service looks this long for better winners, then settles on the best that it "
        "has found. Leave it blank to wait for proof, which a busy hour may never reach."
    ),
    "max_gap_percent": _(
        "If the result might be further than this from the best possible, it waits for you to accept it. "
        "Leave it blank to settle whatever the gap."
    ),
    "lowest_cruise_m": _("Flights may be lower only to take off and land. 0 for no limit."),
    "pad_columns": _(
        "Drones then climb and descend in their own company's airspace, and rivals go round. "
        "Companies with hubs in one square take turns of about two minutes."
    ),
    "buffer_m": _("Room kept round each flight."),
    "buffer_seconds": _("Time kept before and after it."),
    "geoid_offset_m": _(
        "Sea level above the WGS84 ellipsoid: 41.8 m at Sendai. An elevation model brings its own."
    ),
    "terrain": _(
        "Layers follow the city's elevation model. Where there is none, the ground may lie anywhere "
        "between the two heights below."
    ),
    "pad_movements": _(
        "Keeps each hub's cell for its own company, for this many take-offs and landings a slot. "
        "Leave it blank to auction those cells too, which lets a hub launch only once a slot."
    ),
    "flight_fee": _(
        "Charged for each flight won or booked, on top of what competition makes it cost. "
        "A bid must be higher than the fee. 0 for no fee."
    ),
    "quote_quota": _("How many price quotes a company may ask for."),
    "heat_step": _(
        "Heatmap prices are rounded down to this step, so that exact bids stay hidden. "
        "Choose about a tenth of a typical bid: ¥10 suits bids near ¥100."
    ),
    "exposure_limit": _(
        "The most that one company's missions may add up to. We recommend a limit close to what a "
        "company really needs: it curbs bids made only to raise a rival's bill. Blank for no limit."
    ),
}
# A title, whether it starts unfolded, and its rows of fields.
SECTIONS = [
    (_("Name and companies"), True, ["name", "companies", "admit_new"]),
    (_("Region"), True, ["north south", "west east"]),
    (_("Times"), True, ["time_zone", "closes_at", "starts_at ends_at", "overrun_minutes"]),
    (_("Rules"), True, []),
    (_("Flight fee"), False, ["flight_fee"]),
    (
        _("Cells and safety margins"),
        False,
        ["cell_m slot_seconds", "layers layer_m", "buffer_m buffer_seconds", "lowest_cruise_m"],
    ),
    (_("Reserved pads"), False, ["pad_movements", "pad_columns"]),
    (_("Soft close"), False, ["soft_close_seconds", "latest_close"]),
    (_("Settling by itself"), False, ["final_search_seconds", "max_gap_percent"]),
    (
        _("Ground heights, for files"),
        False,
        ["terrain", "ground_lowest_m ground_highest_m", "geoid_offset_m"],
    ),
    (_("Quotes, heatmap and exposure"), False, ["quote_quota", "heat_step", "exposure_limit"]),
]


def setting_field(name: str) -> forms.Field:
    """The model gives the label; the service checks the range."""
    column = Auction._meta.get_field(name)
    assert isinstance(column, models.Field)
    kind: type[forms.Field] = forms.CharField
    if name in ("flight_fee", "heat_step", "exposure_limit"):
        kind = YenField
    elif isinstance(column, models.IntegerField):
        kind = WholeField
    elif isinstance(column, models.FloatField | models.DecimalField):
        kind = NumberField
    elif isinstance(column, models.BooleanField):
        kind = forms.BooleanField
    elif isinstance(column, models.DateTimeField):
        kind = LocalTimeField
    required = not column.blank and kind is not forms.BooleanField  # a required box would have to be ticked
    return kind(label=capfirst(column.verbose_name), required=required, help_text=HELP.get(name, ""))


class AuctionForm(forms.Form):
    use_required_attribute = False  # a browser cannot point at a field in a folded section
    settings: tuple[str, ...] = SETTINGS
    layout = SECTIONS

    companies = RowsField(
        Company.objects.all(),
        label=_("Companies admitted"),
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )

    def __init__(self, *args: Any, own: Auction, **kwargs: Any) -> None:
        """`own` has the rules that the choice “Your own” brings back."""
        super().__init__(*args, **kwargs)
        self.own = own
        self.fields.update({name: setting_field(name) for name in self.settings})
        self.fields["time_zone"].widget = forms.Select(choices=[(name, name) for name in time_zones()])
        self.fields["flight_fee"].required = False

    def clean_flight_fee(self) -> int:
        return self.cleaned_data["flight_fee"] or 0

    def sections(self) -> Iterator[dict[str, Any]]:
        for title, unfolded, rows in self.layout:
            fields = [[self[name] for name in row.split() if name in self.fields] for row in rows]
            faulty = any(field.errors for row in fields for field in row)
            key = fields[0][0].name if fields else "rules"
            yield {"title": title, "open": unfolded or faulty, "rows": fields, "key": key}

    def rules(self) -> dict[str, str]:
        """What each choice of rules puts in the fields, as JSON."""
        choices = {"city": CITY, "paper": PAPER, "own": {name: getattr(self.own, name) for name in CITY}}
        return {name: json.dumps(rules) for name, rules in choices.items()}

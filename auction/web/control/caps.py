"""Editing caps. Each cap is a form of its own, posted as one `cap` field that holds its query string."""

from decimal import Decimal
from typing import Any

from django import forms
from django.http import JsonResponse, QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST, require_safe

from auction.accounts.models import Company
from auction.airspace import Volume
from auction.core.errors import Conflict, Refusal
from auction.market.errors import as_refusals
from auction.market.models import Auction, Cap
from auction.market.previews import selectors as preview_selectors
from auction.market.previews import services as preview_services
from auction.market.selectors import access
from auction.market.services.caps import MAX_CAPS, check_caps, set_caps
from auction.web.control.fields import (
    MAX_OUTLINE_TEXT_LENGTH,
    VolumeForm,
    outline_in,
    outline_text,
    posted_reason,
)
from auction.web.forms import NumberField, WholeField, cleaned
from auction.web.viewing import Request, for_admins, viewed_auction


class PercentField(NumberField):
    def to_python(self, value: Any) -> Any:
        return super().to_python(value and value.strip().rstrip("%％"))


class CapForm(VolumeForm):
    kind = forms.ChoiceField(label=_("Limit on"), choices=Cap.Kind.choices, initial=Cap.Kind.MISSIONS)
    company: "forms.ModelChoiceField[Company]" = forms.ModelChoiceField(
        label=_("For"), queryset=None, required=False, empty_label=_("Each company")
    )
    percent = PercentField(
        label=_("At most (% of the cells on sale)"),
        help_text=_(
            "This is not a share of flights. Most cells are never sold, so even 1% may limit nobody."
        ),
        required=False,
        min_value=0,
        max_value=100,
    )
    limit = WholeField(label=_("At most"), required=False, min_value=0)
    area = forms.CharField(
        label=_("Corners of the area"),
        help_text=_("Click the map for each corner, or type one a line as latitude, longitude."),
        required=False,
        max_length=MAX_OUTLINE_TEXT_LENGTH,
        widget=forms.Textarea(attrs={"rows": 4}),
    )

    def __init__(self, auction: Auction, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["company"].queryset = auction.companies.all()  # type: ignore[attr-defined]

    @classmethod
    def showing(cls, auction: Auction, cap: Cap) -> "CapForm":
        percent = None if cap.percent is None else f"{cap.percent.normalize():f}"
        initial = {"kind": cap.kind, "company": cap.company_id, "percent": percent, "limit": cap.limit}
        if cap.area:
            area = Volume.from_dict(cap.area)
            initial |= vars(area) | {"area": outline_text(area.outline)}
        return cls(auction, initial=initial, auto_id=f"cap-{cap.pk}-%s")

    def cap(self) -> Cap:
        """Fields that are not of the chosen kind are hidden on the page, and left out here."""
        data = cleaned(self)
        cap = Cap(kind=data["kind"], company=data["company"])
        if cap.kind != Cap.Kind.CELL_SHARE:
            cap.limit = data["limit"]
        elif data["percent"] is not None:
            cap.percent = Decimal(str(data["percent"]))
        if cap.kind == Cap.Kind.AREA_CELLS:
            with as_refusals("area"):
                cap.area = self.volume(outline_in(data["area"])).to_dict()
        return cap


class PreviewForm(forms.Form):
    varied = forms.IntegerField(required=False)
    max_share = PercentField(label=_("No company above (% of flights)"), required=False)


def _posted_caps(request: Request, auction: Auction) -> list[Cap]:
    caps = []
    for number, fields in enumerate(request.POST.getlist("cap")[: MAX_CAPS + 1], 1):
        try:
            caps.append(CapForm(auction, QueryDict(fields)).cap())
            check_caps(auction, caps[-1:])
        except Refusal as refusal:
            message = gettext("Cap %(number)s: %(problem)s") % {"number": number, "problem": refusal.message}
            raise Refusal(refusal.code, message, field=refusal.field) from refusal
    return caps


def _cap_ids(request: Request, auction: Auction) -> str:
    return " ".join(str(cap.pk) for cap in access.caps(request.user, auction))


@require_POST
@for_admins
def apply_caps(request: Request, auction_id: int) -> JsonResponse:
    auction = viewed_auction(request, auction_id)
    caps = _posted_caps(request, auction)
    if request.POST.get("replacing", "") != _cap_ids(request, auction):
        raise Conflict("caps_changed", gettext("The caps changed after you opened this page. Reload it."))
    set_caps(request.user, auction_id, caps, reason=posted_reason(request))
    warnings = preview_selectors.cap_warnings(request.user, auction)
    return JsonResponse({"ids": _cap_ids(request, auction), "warnings": warnings})


@require_POST
@for_admins
def ask_for_preview(request: Request, auction_id: int) -> JsonResponse:
    caps = _posted_caps(request, viewed_auction(request, auction_id))
    asked = preview_services.ask_for_preview(
        request.user, auction_id, caps, **cleaned(PreviewForm(request.POST))
    )
    return JsonResponse({"id": asked.pk})


@require_safe
@for_admins
def preview(request: Request, auction_id: int, preview_id: int) -> JsonResponse:
    return JsonResponse(
        preview_selectors.cap_preview(request.user, viewed_auction(request, auction_id), preview_id)
    )

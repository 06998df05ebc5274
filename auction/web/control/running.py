"""An auction's control page, and the buttons on it."""

from django import forms
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST, require_safe

from auction.accounts.models import Company
from auction.market.clearing import settlement
from auction.market.oversight import monitoring
from auction.market.previews.selectors import cap_warnings
from auction.market.schedules import clashes
from auction.market.schedules import selectors as schedule_selectors
from auction.market.selectors import access, listings
from auction.market.services import admission, lifecycle, voiding
from auction.market.terrain import warnings_of
from auction.web.control.caps import CapForm
from auction.web.control.fields import ReasonForm, posted_reason
from auction.web.control.setup_form import setting_field
from auction.web.forms import LocalTimeField, RowsField, cleaned
from auction.web.viewing import Request, for_admins, viewed_auction


class ResumeForm(ReasonForm):
    closes_at = LocalTimeField(required=False)


class AdmitForm(forms.Form):
    companies = RowsField(Company.objects.all())


class GapForm(ReasonForm):
    gap = forms.IntegerField(min_value=0)


class VoidForm(ReasonForm):
    bid = forms.Field(
        widget=forms.MultipleHiddenInput, error_messages={"required": _("Tick the bids to void.")}
    )

    def clean_bid(self) -> list[int]:
        return [forms.IntegerField().clean(text) for text in self.cleaned_data["bid"]]


@require_safe
@for_admins
def control(request: Request, auction_id: int) -> HttpResponse:
    auction = viewed_auction(request, auction_id)
    caps = list(access.caps(request.user, auction))
    settings = lifecycle.settings_of(auction)
    context = {
        "auction": auction,
        "settings": [
            (setting_field(name).label, value) for name, value in settings.items() if name != "name"
        ],
        "warnings": warnings_of(auction),
        "clashes": clashes.warnings_for(auction),
        "left_out": listings.left_out(request.user, auction),
        "hubs_left_out": listings.hubs_left_out(request.user, auction),
        "schedule": schedule_selectors.running_schedule(request.user, auction),
        "cap_ids": " ".join(str(cap.pk) for cap in caps),
        "cap_forms": [CapForm.showing(auction, cap) for cap in caps],
        "cap_warnings": cap_warnings(request.user, auction),
        "blank_cap_form": CapForm(auction, auto_id="cap-new-%s"),
    }
    return render(request, "control/control.html", context)


@require_POST
@for_admins
def open_auction(request: Request, auction_id: int) -> JsonResponse:
    viewed_auction(request, auction_id)
    return JsonResponse({"state": lifecycle.open_auction(request.user, auction_id).state})


@require_POST
@for_admins
def admit(request: Request, auction_id: int) -> HttpResponse:
    viewed_auction(request, auction_id)
    admission.admit(request.user, auction_id, **cleaned(AdmitForm(request.POST)))
    return redirect("control", auction_id)


@require_POST
@for_admins
def close_auction(request: Request, auction_id: int) -> JsonResponse:
    viewed_auction(request, auction_id)
    return JsonResponse({"state": lifecycle.close_auction(request.user, auction_id).state})


@require_POST
@for_admins
def pause_auction(request: Request, auction_id: int) -> JsonResponse:
    viewed_auction(request, auction_id)
    paused = lifecycle.pause_auction(request.user, auction_id, reason=posted_reason(request))
    return JsonResponse({"state": paused.state})


@require_POST
@for_admins
def resume_auction(request: Request, auction_id: int) -> JsonResponse:
    viewed_auction(request, auction_id)
    resumed = lifecycle.resume_auction(request.user, auction_id, **cleaned(ResumeForm(request.POST)))
    return JsonResponse({"state": resumed.state})


@require_POST
@for_admins
def cancel_auction(request: Request, auction_id: int) -> JsonResponse:
    viewed_auction(request, auction_id)
    cancelled = lifecycle.cancel_auction(request.user, auction_id, reason=posted_reason(request))
    return JsonResponse({"state": cancelled.state})


@require_safe
@for_admins
def health(request: Request, auction_id: int) -> JsonResponse:
    return JsonResponse(monitoring.health(request.user, viewed_auction(request, auction_id)))


@require_POST
@for_admins
def accept_gap(request: Request, auction_id: int) -> JsonResponse:
    viewed_auction(request, auction_id)
    settled = settlement.accept_gap(request.user, auction_id, **cleaned(GapForm(request.POST)))
    return JsonResponse({"state": settled.state})


@require_safe
@for_admins
def mission_bids(request: Request, auction_id: int, mission_id: int) -> JsonResponse:
    return JsonResponse(
        {"bids": monitoring.mission_bids(request.user, viewed_auction(request, auction_id), mission_id)}
    )


@require_POST
@for_admins
def void_bids(request: Request, auction_id: int) -> JsonResponse:
    viewed_auction(request, auction_id)
    asked = cleaned(VoidForm(request.POST))
    auction = voiding.void_bids(request.user, auction_id, asked["bid"], reason=asked["reason"])
    return JsonResponse({"revision": auction.revision})

"""Creating an auction and editing its draft."""

from collections.abc import Callable
from datetime import timedelta
from functools import partial
from typing import Any

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from auction.accounts.models import Company, User
from auction.core.errors import Refusal
from auction.market.checks import require_state
from auction.market.models import Auction
from auction.market.presets import CITY
from auction.market.selectors import access
from auction.market.services import lifecycle
from auction.web.control.fields import time_zones
from auction.web.control.setup_form import AuctionForm
from auction.web.forms import show_refusal
from auction.web.viewing import Request, for_admins, viewed_auction

FIRST_AUCTION = {"west": 140.8252, "south": 38.2376, "east": 140.9396, "north": 38.2826, **CITY}


def starting_point(admin: User) -> tuple[Auction | None, Auction, dict[str, Any]]:
    """The latest auction, the one to copy, and a new form's values: its settings and companies, on the city preset.

    An auction with pad columns has the preset already, perhaps tuned, so its rules are kept.
    """
    latest = access.auctions(admin).exclude(state=Auction.State.CANCELLED).first()
    model, companies = latest or Auction(**FIRST_AUCTION), Company.objects.all()
    if latest:
        companies = companies.filter(Q(auctions=latest) | Q(auctions=None)).distinct()
    fresh = {"name": "", "companies": companies, "admit_new": True}
    return latest, model, lifecycle.settings_of(model) | ({} if model.pad_columns else CITY) | fresh


@require_http_methods(["GET", "HEAD", "POST"])
@for_admins
def new_auction(request: Request) -> HttpResponse:
    """For an hour or two from now."""
    latest, model, initial = starting_point(request.user)
    timezone.activate(model.zone)
    starts = timezone.localtime(timezone.now() + timedelta(hours=2)).replace(
        minute=0, second=0, microsecond=0
    )
    if latest and latest.grid.ends > starts:
        starts = latest.ends_at
    initial |= {
        "starts_at": starts,
        "ends_at": starts + timedelta(hours=1),
        "closes_at": starts - timedelta(minutes=15),
        "latest_close": starts - timedelta(minutes=5) if model.soft_close_seconds else None,
    }
    return _set_up(request, initial, partial(lifecycle.create_auction, request.user), model)


@require_http_methods(["GET", "HEAD", "POST"])
@for_admins
def edit_draft(request: Request, auction_id: int) -> HttpResponse:
    draft = viewed_auction(request, auction_id)
    require_state(draft, Auction.State.DRAFT)
    if draft.is_pattern:
        return redirect("calendar-edit", draft.schedules.get().pk)
    initial = lifecycle.settings_of(draft) | {"companies": draft.companies.all()}
    return _set_up(request, initial, partial(lifecycle.edit_draft, request.user, auction_id), draft, draft)


def _set_up(
    request: Request,
    initial: dict[str, Any],
    save: Callable[..., Auction],
    own: Auction,
    draft: Auction | None = None,
) -> HttpResponse:
    form = AuctionForm(request.POST if request.method == "POST" else None, initial=initial, own=own)
    if request.POST.get("time_zone") in time_zones():
        timezone.activate(request.POST["time_zone"])
    if form.is_valid():
        try:
            return redirect("control", save(**form.cleaned_data).pk)
        except Refusal as refusal:
            show_refusal(form, refusal)
    return render(
        request, "control/setup.html", {"form": form, "draft": draft}, status=422 if form.errors else 200
    )

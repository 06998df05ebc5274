from django import forms
from django.core.paginator import Paginator
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from auction.market.schedules.selectors import schedules
from auction.market.schedules.services import repeat_auction, stop_schedule
from auction.web.forms import WholeField, cleaned
from auction.web.viewing import Request, for_admins

SCHEDULES_PER_PAGE = 25


class RepeatForm(forms.Form):
    every_minutes = WholeField()
    bidding_minutes = WholeField()


@require_safe
@for_admins
def schedule_list(request: Request) -> HttpResponse:
    page = Paginator(schedules(request.user), SCHEDULES_PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "control/schedules.html", {"page": page})


@require_POST
@for_admins
def repeat(request: Request, auction_id: int) -> JsonResponse:
    return JsonResponse(
        {"id": repeat_auction(request.user, auction_id, **cleaned(RepeatForm(request.POST))).pk}
    )


@require_POST
@for_admins
def stop(request: Request, schedule_id: int) -> HttpResponse:
    stop_schedule(request.user, schedule_id)
    return redirect("schedules")

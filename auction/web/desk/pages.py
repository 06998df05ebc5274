from django.http import HttpResponse
from django.shortcuts import render

from auction.market.bookings.priority import current_clearance
from auction.market.models import Auction
from auction.web.desk.forms import MAX_CHOSEN, BookingForm, MissionForm, MoveForm
from auction.web.viewing import Request


def desk(request: Request, auction: Auction) -> HttpResponse:
    context = {"auction": auction, "form": MissionForm(request.user, auction), "most_chosen": MAX_CHOSEN}
    context["move_form"] = MoveForm(auction)
    if current_clearance(request.user.company_id):
        context["priority_form"] = BookingForm(request.user, auction)
    return render(request, "desk/desk.html", context)

from django.http import HttpResponse
from django.shortcuts import render

from auction.market.models import Auction
from auction.web.desk.forms import MAX_CHOSEN, MissionForm
from auction.web.viewing import Request


def desk(request: Request, auction: Auction) -> HttpResponse:
    context = {"auction": auction, "form": MissionForm(request.user, auction), "most_chosen": MAX_CHOSEN}
    return render(request, "desk/desk.html", context)

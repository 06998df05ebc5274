from django.http import HttpResponse
from django.shortcuts import render

from auction.market.models import Auction
from auction.web.desk.forms import MissionForm
from auction.web.viewing import Request


def desk(request: Request, auction: Auction) -> HttpResponse:
    return render(request, "desk/desk.html", {"auction": auction, "form": MissionForm(request.user, auction)})

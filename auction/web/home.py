from django.core.paginator import Paginator
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from auction.market.models import Auction
from auction.market.selectors import access
from auction.web.desk.pages import desk
from auction.web.viewing import Request, for_everyone, viewed_auction

AUCTIONS_PER_PAGE = 25


@require_safe
@for_everyone
def home(request: Request) -> HttpResponse:
    """An operator's day. The authority goes straight to the map when there is just one auction to look at."""
    if request.user.is_operator:
        return redirect("day")
    visible = access.auctions(request.user)
    likely = list(visible.filter(state__in=Auction.RUNNING)[:2]) or list(visible[:2])
    return redirect("auction", likely[0].pk) if len(likely) == 1 else redirect("auctions")


@require_safe
@for_everyone
def auctions(request: Request) -> HttpResponse:
    page = Paginator(access.auctions(request.user), AUCTIONS_PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "auctions.html", {"page": page})


@require_safe
@for_everyone
def auction(request: Request, auction_id: int) -> HttpResponseBase:
    """One address for an auction, whoever opens it."""
    viewed = viewed_auction(request, auction_id)
    if request.user.is_operator:
        return desk(request, viewed)
    return redirect("control" if request.user.is_admin else "oversight", auction_id)

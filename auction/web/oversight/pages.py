from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from auction.web.viewing import Request, for_authority, viewed_auction


@require_safe
@for_authority
def live_map(request: Request, auction_id: int) -> HttpResponse:
    return render(request, "map_page.html", {"auction": viewed_auction(request, auction_id)})

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from auction.market.spoilers.selectors import report
from auction.web.viewing import Request, for_authority, viewed_auction


@require_safe
@for_authority
def spoilers(request: Request, auction_id: int) -> HttpResponse:
    auction = viewed_auction(request, auction_id)
    return render(
        request, "spoilers/page.html", {"auction": auction, "report": report(request.user, auction)}
    )

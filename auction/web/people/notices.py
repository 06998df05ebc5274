from django.core.paginator import Paginator
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from auction.market.notices import selectors as notice_selectors
from auction.market.notices.services import mark_read
from auction.market.notices.wording import links_of, worded
from auction.web.viewing import Request, for_operators

NOTICES_PER_PAGE = 25


@require_safe
@for_operators
def inbox(request: Request) -> HttpResponse:
    """Showing a notice marks it read, for this user alone."""
    page = Paginator(notice_selectors.notices(request.user), NOTICES_PER_PAGE).get_page(
        request.GET.get("page")
    )
    shown = list(page)
    unread = set(notice_selectors.unread(request.user).filter(pk__in=[notice.pk for notice in shown]))
    if unread and request.method == "GET":
        mark_read(request.user, unread)
    context = {
        "page": page,
        "rows": [
            (notice, text := worded(notice), links_of(notice, text), notice in unread) for notice in shown
        ],
        "more_unread": notice_selectors.unread(request.user).exists(),
    }
    return render(request, "people/notices.html", context)


@require_POST
@for_operators
def mark_all_read(request: Request) -> HttpResponse:
    mark_read(request.user, notice_selectors.unread(request.user))
    return redirect("notices")


@require_safe
@for_operators
def unread_count(request: Request) -> JsonResponse:
    return JsonResponse({"unread": notice_selectors.unread(request.user).count()})

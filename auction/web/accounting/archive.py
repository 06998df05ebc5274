"""The archived auctions, and archiving more."""

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST, require_safe

from auction.core.errors import Refusal
from auction.market.record import archiving
from auction.web.forms import DayField, cleaned
from auction.web.viewing import Request, for_admins, for_authority

ROWS_PER_PAGE = 50


class Through(forms.Form):
    through = DayField(label=gettext_lazy("Archive every auction up to this day"), required=False)
    auction = forms.IntegerField(required=False)


@require_safe
@for_authority
def page(request: Request) -> HttpResponse:
    waiting = archiving.archivable()
    context = {
        "page": Paginator(archiving.archives(request.user), ROWS_PER_PAGE).get_page(request.GET.get("page")),
        "form": Through(),
        "count": waiting.count(),
        "oldest": waiting.reverse()[:ROWS_PER_PAGE],
        "days": archiving.MIN_AGE.days,
    }
    return render(request, "accounting/archive.html", context)


@require_POST
@for_admins
def add(request: Request) -> HttpResponse:
    asked = cleaned(Through(request.POST))
    if not any(asked.values()):
        raise Refusal("invalid", _("Choose a day, or one auction."), field="through")
    chosen = archiving.ask(request.user, through=asked["through"], auction_id=asked["auction"])
    messages.success(request, _("Auctions being archived: %(count)s.") % {"count": f"{len(chosen):,}"})
    return redirect("archive")

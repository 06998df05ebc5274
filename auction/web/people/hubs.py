from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from auction.core.errors import Forbidden, NotFound, Refusal
from auction.market.hubs import services as hub_services
from auction.market.hubs.selectors import hub_map
from auction.market.planning import gazetteer
from auction.web.forms import cleaned
from auction.web.people.forms import DecisionForm, HubForm, form_page
from auction.web.viewing import Request, for_admins, for_everyone, for_operators


@for_everyone
def hubs_page(request: Request) -> HttpResponse:
    may_propose = request.user.is_operator and request.user.is_owner
    if request.method == "POST" and not may_propose:
        raise Forbidden(_("Only a company's owner can propose a hub."))

    def propose(data: dict[str, Any]) -> HttpResponse:
        position = gazetteer.locate(data["place"], field="place")
        hub_services.propose(request.user, name=data["name"], position=position, radius_m=data["radius_m"])
        messages.info(request, _("Your hub is proposed. You will get an email when an admin has decided."))
        return redirect("hubs")

    city = hub_map(request.user)
    return form_page(request, "people/hubs.html", HubForm, propose, city=city, may_propose=may_propose)


@require_POST
@for_operators
def withdraw(request: Request, hub_id: int) -> HttpResponse:
    hub_services.withdraw(request.user, hub_id)
    return redirect("hubs")


@require_POST
@for_admins
def decide(request: Request, hub_id: int) -> HttpResponse:
    data = cleaned(DecisionForm(request.POST))
    try:
        hub = hub_services.decide(
            request.user, hub_id, approve=data["decision"] == "approve", note=data["note"]
        )
    except NotFound:
        raise
    except Refusal as refusal:
        messages.error(request, refusal.message)
    else:
        messages.info(request, f"{hub.name}: {hub.get_status_display()}")
    return redirect("hubs")

"""The people page: an operator's colleagues, or everyone for admins and regulators."""

from collections import defaultdict
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from auction.accounts import directory, invitations, two_step
from auction.accounts.models import Company, Role
from auction.accounts.models.admission import Invitation
from auction.market.locking import locked_city
from auction.market.selectors.access import one
from auction.market.services import admission
from auction.web.people import forms
from auction.web.people.forms import form_page
from auction.web.viewing import Request, for_admins, for_everyone


@require_safe
@for_everyone
def people(request: Request) -> HttpResponse:
    viewer = request.user
    users, invited = defaultdict(list), defaultdict(list)
    for user in directory.people(viewer):
        users[user.company].append(user)
    for invitation in directory.invitations(viewer):
        invited[invitation.company].append(invitation)
    companies = [viewer.company] if viewer.is_operator else [None, *Company.objects.all()]
    groups = [(company, users[company], invited[company]) for company in companies]
    return render(
        request, "people/people.html", {"groups": groups, "manages": directory.manages_people(viewer)}
    )


@for_admins
def invite_company(request: Request) -> HttpResponse:
    def invite(data: dict[str, Any]) -> HttpResponse:
        with locked_city():
            invitation = invitations.invite_company(request.user, **data)
            assert invitation.company is not None
            admission.welcome(request.user, invitation.company)
        return _sent(request, invitation)

    return form_page(request, "people/invite.html", forms.CompanyForm, invite, heading=_("Invite a company"))


@for_everyone
def invite_person(request: Request) -> HttpResponse:
    actor = request.user
    directory.require_manager(actor)

    def invite(data: dict[str, Any]) -> HttpResponse:
        colleague: dict[str, Any] = {"role": Role.OPERATOR, "company": actor.company}
        return _sent(request, invitations.invite(actor, **(colleague | data)))

    if actor.is_admin:
        return form_page(
            request, "people/invite.html", forms.PersonForm, invite, heading=_("Invite a person")
        )
    return form_page(
        request, "people/invite.html", forms.ColleagueForm, invite, heading=_("Invite a colleague")
    )


@require_POST
@for_everyone
def invite_again(request: Request, invitation_id: int) -> HttpResponse:
    invitation = one(directory.invitations(request.user), invitation_id)
    return _sent(request, invitations.invite_again(request.user, invitation))


@require_POST
@for_everyone
def withdraw_invitation(request: Request, invitation_id: int) -> HttpResponse:
    invitations.withdraw(request.user, one(directory.invitations(request.user), invitation_id))
    messages.info(request, _("The invitation is withdrawn, and its link no longer works."))
    return redirect("people")


@for_everyone
def remove(request: Request, user_id: int) -> HttpResponse:
    directory.require_manager(request.user)
    person = one(directory.people(request.user), user_id)
    if request.method != "POST":
        return render(request, "people/remove.html", {"person": person})
    invitations.remove(request.user, person)
    messages.info(request, _("%(name)s can no longer sign in.") % {"name": person.username})
    return redirect("people")


@for_admins
def reset_two_step(request: Request, user_id: int) -> HttpResponse:
    person = one(directory.people(request.user), user_id)
    if request.method != "POST":
        return render(request, "people/reset_two_step.html", {"person": person})
    two_step.reset_for(request.user, person)
    messages.info(request, _("Two-step sign-in is off for %(name)s.") % {"name": person.username})
    return redirect("people")


def _sent(request: Request, invitation: Invitation) -> HttpResponse:
    messages.info(request, _("An invitation is on its way to %(email)s.") % {"email": invitation.email})
    return redirect("people")

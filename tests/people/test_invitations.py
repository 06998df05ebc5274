import re
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.db.models.signals import post_save

from auction.accounts.models import Company, User
from auction.accounts.models.admission import Invitation
from tests.cast import make_user
from tests.people.helpers import CHOSEN, NEW_PASSWORD, delivered, is_signed_in, link_in, sign_in


def invite(cast, inviter, email="new@example.test", **fields):
    return cast.client(inviter).post(
        "/people/invite/", {"email": email, "language": "en", **fields}, follow=True
    )


def invited_link(cast, inviter, **fields):
    invite(cast, inviter, **fields)
    return link_in(delivered()[-1])


def test_an_invited_company_gets_an_owner_who_starts_at_its_hubs(cast, settings):
    settings.SITE_URL = "https://sky.example.test/"
    fields = {"name": "Kite & Co", "email": "Ｏwner@Kite.example", "language": "en"}
    cast.client(cast.admin).post("/people/invite-company/", fields)
    [letter] = delivered()
    assert letter.to == ["owner@kite.example"]
    assert "Kite & Co" in letter.body
    assert "https://sky.example.test/invitation/" in letter.body

    assert cast.client().post(link_in(letter), CHOSEN).url == "/hubs/"
    owner = User.objects.get(username="owner@kite.example")
    assert (owner.company.name, owner.is_owner, owner.role) == ("Kite & Co", True, "operator")
    assert sign_in(cast.client(), "OWNER@kite.example", NEW_PASSWORD).status_code == 302


@pytest.mark.parametrize(
    "fields", [{"name": "WESTWIND  couriers"}, {"email": "east-owner@example.test"}, {"name": "A\u202eB"}]
)
def test_a_refused_company_leaves_nothing_behind(cast, fields):
    before = Company.objects.count()
    sent = {"name": "Kite", "email": "owner@kite.example", "language": "en", **fields}
    response = cast.client(cast.admin).post("/people/invite-company/", sent)
    assert list(response.context["form"].errors) == list(fields)
    assert (Company.objects.count(), Invitation.objects.count(), delivered()) == (before, 0, [])


def test_a_link_works_once_and_outlives_a_weak_password(cast):
    link = invited_link(cast, cast.admin, role="regulator")
    assert cast.client().post(link, dict.fromkeys(CHOSEN, "short")).context["form"].errors
    assert cast.client().post(link, CHOSEN).status_code == 302
    assert User.objects.get(email="new@example.test").is_regulator
    assert cast.client().post(link, CHOSEN).status_code == 410


def test_a_link_expires_after_a_week(cast, later):
    link = invited_link(cast, cast.operator)
    later(days=6, hours=23)
    assert cast.client().get(link).status_code == 200
    later(hours=1)
    assert cast.client().post(link, CHOSEN).status_code == 410


@pytest.mark.parametrize(("action", "new_letters"), [("again", 1), ("withdraw", 0)])
def test_sending_again_or_withdrawing_ends_the_old_link(cast, action, new_letters):
    link = invited_link(cast, cast.operator)
    path = f"/people/invitations/{Invitation.objects.get().pk}/{action}/"
    assert cast.client(cast.rival).post(path).status_code == 404
    assert cast.client(cast.regulator).post(path).status_code == 403
    cast.client(cast.operator).post(path)
    assert cast.client().get(link).status_code == 410
    assert [cast.client().get(link_in(letter)).status_code for letter in delivered()] == [200] * new_letters


def test_an_owner_invites_only_operators_of_its_own_company(cast):
    link = invited_link(cast, cast.operator, role="admin", company=cast.rival.company_id)
    cast.client().post(link, CHOSEN)
    joined = User.objects.get(email="new@example.test")
    assert (joined.role, joined.company, joined.is_owner) == ("operator", cast.operator.company, False)
    assert invite(cast, joined, "third@example.test").status_code == 403
    assert invite(cast, cast.regulator, "third@example.test").status_code == 403
    assert cast.client(cast.operator).get("/people/invite-company/").status_code == 403


def test_inviting_a_rivals_address_looks_like_inviting_any_other(cast):
    def seen_after_inviting(email):
        page = invite(cast, cast.operator, email).text
        Invitation.objects.all().delete()
        return re.sub(r"\w{64}|invitations/\d+", "", page.replace(email, "EMAIL"))

    assert seen_after_inviting(cast.rival.email) == seen_after_inviting("nobody@example.test")
    assert ["/invitation/" in letter.body for letter in delivered()] == [False, True]


def test_the_people_page_shows_an_operator_only_its_colleagues(cast):
    invite(cast, cast.rival, "secret@example.test")
    others = ("east-owner", "Eastlight", "secret@", "regulator")
    own, everyone = (cast.client(user).get("/people/").text for user in (cast.operator, cast.regulator))
    assert [name for name in others if name in own] == []
    assert all(name in everyone for name in others)


def test_a_removed_colleague_is_signed_out_and_their_invitations_end(cast):
    colleague = make_user("second", "operator", cast.operator.company, is_owner=True)
    theirs, link = cast.client(colleague), invited_link(cast, colleague)
    saved = []

    def note(instance, **signal):
        saved.append((instance, instance.is_active))

    post_save.connect(note, User)
    cast.client(cast.operator).post(f"/people/{colleague.pk}/remove/")
    post_save.disconnect(note, User)

    assert (colleague, False) in saved  # which is what ends their sockets
    assert not is_signed_in(theirs)
    assert sign_in(cast.client(), "second").status_code == 200
    assert cast.client().get(link).status_code == 410


def test_nobody_removes_themselves_or_a_stranger(cast):
    colleague = make_user("second", "operator", cast.operator.company)
    tries = [
        (cast.admin, cast.admin),
        (cast.rival, colleague),
        (cast.operator, cast.admin),
        (colleague, cast.operator),
    ]
    statuses = [
        cast.client(actor).post(f"/people/{person.pk}/remove/").status_code for actor, person in tries
    ]
    assert statuses == [409, 404, 404, 403]
    assert not User.objects.filter(is_active=False).exists()


def test_a_company_keeps_its_last_owner(cast):
    def remove(person):
        return cast.client(cast.admin).post(f"/people/{person.pk}/remove/")

    colleague = make_user("colleague", "operator", cast.operator.company)
    refused = remove(cast.operator)
    assert (refused.status_code, "Invite another" in refused.text) == (409, True)
    second = make_user("second", "operator", cast.operator.company, is_owner=True)
    people = (cast.operator, second, colleague, cast.regulator)
    assert [remove(person).status_code for person in people] == [302, 409, 302, 302]


def test_someone_removed_can_be_invited_to_a_new_account(cast):
    cast.client().post(invited_link(cast, cast.operator), CHOSEN)
    first = User.objects.get(username="new@example.test")
    cast.client(cast.operator).post(f"/people/{first.pk}/remove/")
    cast.client().post(invited_link(cast, cast.rival), CHOSEN)
    second = User.objects.get(username="new@example.test")
    assert (second.pk != first.pk, second.company, second.is_active) == (True, cast.rival.company, True)


def test_a_command_makes_the_first_admin(db, client):
    printed = StringIO()
    call_command("invite_admin", "first@city.example", stdout=printed)
    client.post(printed.getvalue().strip(), CHOSEN)
    assert User.objects.get().is_admin
    for email, cause in (("first@city.example", "already"), ("first", "email address")):
        with pytest.raises(CommandError, match=cause):
            call_command("invite_admin", email)

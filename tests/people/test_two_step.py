import pytest
from asgiref.sync import async_to_sync
from channels.auth import get_user
from django.core.management import CommandError, call_command

from auction.accounts import passwords, two_step
from tests.cast import PASSWORD
from tests.people.helpers import CHOSEN, NEW_PASSWORD, code_for, delivered, is_signed_in, link_in, sign_in

ON, OFF, CODE = "/account/two-step/on/", "/account/two-step/off/", "/sign-in/code/"


def set_up(client, password=PASSWORD):
    secret = client.get(ON).context["key"].replace(" ", "")
    return secret, client.post(ON, {"code": code_for(secret), "password": password})


def enrol(user, later):
    secret = two_step.new_secret()
    codes = two_step.turn_on(user, secret, code_for(secret))
    later(seconds=30)
    return secret, codes


def enters_with(cast, code, username="admin"):
    client = cast.client()
    sign_in(client, username)
    client.post(CODE, {"code": code})
    return is_signed_in(client)


def opens_sockets(client):
    return async_to_sync(get_user)({"session": client.session}).is_authenticated


def test_turning_it_on_needs_the_password_and_a_code_and_ends_other_sessions(cast):
    here, elsewhere = cast.client(cast.operator), cast.client(cast.operator)
    assert "password" in set_up(here, "a guess")[1].context["form"].errors
    assert "code" in here.post(ON, {"code": "abc", "password": PASSWORD}).context["form"].errors
    assert len(set(set_up(here)[1].context["codes"])) == 10
    assert (is_signed_in(here), is_signed_in(elsewhere)) == (True, False)


def test_the_password_alone_gives_no_session(cast, later):
    secret, _codes = enrol(cast.admin, later)
    client = cast.client()
    assert sign_in(client, "admin", next="/people/").url == CODE
    assert not is_signed_in(client)
    assert client.get(ON).url == CODE
    full_width = "".join(chr(ord(digit) + 0xFEE0) for digit in code_for(secret))
    assert client.post(CODE, {"code": f"{full_width[:3]} {full_width[3:]}"}).url == "/people/"
    assert is_signed_in(client)


def test_a_code_works_once_and_only_near_its_time(cast, later):
    secret, _codes = enrol(cast.admin, later)
    code = code_for(secret)
    assert [enters_with(cast, code), enters_with(cast, code)] == [True, False]
    later(seconds=30)
    stale = code_for(secret)
    later(seconds=30)
    slow = code_for(secret)
    later(seconds=30)
    assert [enters_with(cast, stale), enters_with(cast, slow)] == [False, True]


def test_a_recovery_code_works_once_and_only_for_its_owner(cast, later):
    _secret, codes = enrol(cast.admin, later)
    enrol(cast.operator, later)
    assert not enters_with(cast, codes[0], "west-owner")
    assert [enters_with(cast, code) for code in (codes[0].upper(), codes[0], codes[1])] == [True, False, True]


def test_guessing_codes_is_stopped_across_sign_ins(cast, later):
    secret, _codes = enrol(cast.admin, later)
    assert not any(enters_with(cast, "wrong") for _ in range(5))
    assert not enters_with(cast, code_for(secret))
    later(minutes=15)
    assert enters_with(cast, code_for(secret))


@pytest.mark.parametrize("lapse", ["time", "password"])
def test_a_half_finished_sign_in_lapses(cast, later, lapse):
    secret, _codes = enrol(cast.admin, later)
    client = cast.client()
    sign_in(client, "admin")
    later(minutes=16) if lapse == "time" else passwords.change(cast.admin, NEW_PASSWORD)
    assert client.post(CODE, {"code": code_for(secret)}).url == "/sign-in/"
    assert not is_signed_in(client)


def test_a_password_reset_does_not_get_round_it(cast, later):
    enrol(cast.admin, later)
    client = cast.client()
    client.post("/reset/", {"email": cast.admin.email})
    client.post(link_in(delivered()[-1]), CHOSEN)
    assert sign_in(client, "admin", NEW_PASSWORD).url == CODE


@pytest.mark.django_db(transaction=True)
def test_where_required_an_admin_has_no_page_or_socket_until_it_is_set_up(cast, settings):
    earlier = cast.client(cast.admin)
    assert opens_sockets(earlier)
    settings.REQUIRE_ADMIN_TOTP = True
    assert not opens_sockets(earlier)

    client = cast.client()
    assert sign_in(client, "admin").url == ON
    assert (opens_sockets(client), is_signed_in(client)) == (False, False)
    set_up(client)
    assert (opens_sockets(client), is_signed_in(client)) == (True, True)
    assert sign_in(cast.client(), "west-owner").url == "/"


def test_where_required_neither_an_invitation_nor_a_planted_session_lets_an_admin_in(cast, settings):
    cast.client(cast.admin).post(
        "/people/invite/", {"email": "a@city.example", "role": "admin", "language": "en"}
    )
    settings.REQUIRE_ADMIN_TOTP = True
    client = cast.client()
    assert client.post(link_in(delivered()[0]), CHOSEN).url == ON
    assert (is_signed_in(client), is_signed_in(cast.client(cast.admin))) == (False, False)


@pytest.mark.parametrize(("required", "then"), [(False, "/account/"), (True, ON)])
def test_turning_it_off_needs_a_code_and_where_required_leads_to_a_new_device(
    cast, later, settings, required, then
):
    settings.REQUIRE_ADMIN_TOTP = required
    _secret, codes = enrol(cast.admin, later)
    client = cast.client(cast.admin)
    assert "code" in client.post(OFF, {"password": PASSWORD, "code": "wrong"}).context["form"].errors
    assert client.post(OFF, {"password": PASSWORD, "code": codes[0]}).url == then
    assert is_signed_in(client) is not required
    assert not cast.admin.recovery_codes.exists()


def test_an_admin_or_a_command_resets_a_lost_device(cast, later):
    enrol(cast.operator, later)
    enrol(cast.admin, later)
    lost_phone, path = cast.client(cast.operator), f"/people/{cast.operator.pk}/reset-two-step/"
    assert [cast.client(user).post(path).status_code for user in (cast.regulator, cast.admin)] == [403, 302]
    assert not is_signed_in(lost_phone)
    assert cast.client(cast.admin).post(f"/people/{cast.admin.pk}/reset-two-step/").status_code == 409
    call_command("reset_two_step", "admin")
    assert [sign_in(cast.client(), name).url for name in ("west-owner", "admin")] == ["/", "/"]
    with pytest.raises(CommandError, match="Nobody"):
        call_command("reset_two_step", "nobody")

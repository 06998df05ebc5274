import pytest
from django.core.cache import cache
from redis import RedisError

from auction.accounts import passwords, throttle
from auction.accounts.models.admission import Tally
from tests.cast import PASSWORD
from tests.people.helpers import CHOSEN, NEW_PASSWORD, delivered, is_signed_in, link_in, sign_in


def guess(cast, times, username="west-owner", address="192.0.2.1"):
    return [sign_in(cast.client(), username, "a guess", address).status_code for _ in range(times)]


def ask_for_reset(cast, email, address="127.0.0.1"):
    return cast.client().post("/reset/", {"email": email}, REMOTE_ADDR=address, follow=True)


@pytest.mark.parametrize(
    ("wanted", "reached"),
    [("/notices/", "/notices/"), ("//example.test/", "/"), ("account", "/"), ("/\n", "/")],
)
def test_sign_in_goes_on_only_to_a_page_of_this_site(cast, wanted, reached):
    assert sign_in(cast.client(), "west-owner", next=wanted).url == reached


def test_five_wrong_passwords_stop_that_address_for_a_while_and_no_other(cast, later):
    assert guess(cast, 6) == [200] * 5 + [429]
    refused = sign_in(cast.client(), "WEST-OWNER", address="192.0.2.1")
    assert (refused.status_code, refused["Retry-After"]) == (429, "900")
    assert sign_in(cast.client(), "west-owner", address="192.0.2.2").status_code == 302
    later(minutes=15)
    assert sign_in(cast.client(), "west-owner", address="192.0.2.1").status_code == 302


def test_an_unknown_name_is_answered_like_a_known_one(cast):
    errors = [sign_in(cast.client(), name, "a guess").context["form"].errors for name in ("admin", "nobody")]
    assert errors[0] == errors[1] != {}
    assert guess(cast, 6, "nobody") == guess(cast, 6, "admin")


def test_one_address_cannot_try_many_names_nor_clear_its_count_by_signing_in(cast):
    for number in range(passwords.FROM_ADDRESS.tries):
        assert sign_in(cast.client(), "east-owner", address="192.0.2.1").status_code == 302
        assert guess(cast, 1, f"name-{number}") == [200]
    assert guess(cast, 1, "another") == [429]


def test_an_ipv6_network_counts_as_one_address(cast):
    assert [guess(cast, 1, address=f"2001:db8::{host}")[0] for host in range(6)] == [200] * 5 + [429]


def test_guessing_from_many_addresses_stops_but_the_user_still_gets_in(cast):
    usual, new, strangers = cast.client(), cast.client(), cast.client()
    sign_in(usual, "west-owner")
    usual.post("/sign-out/")
    sign_in(strangers, "east-owner")
    for host in range(20):
        guess(cast, 5, address=f"192.0.2.{host}")

    assert sign_in(strangers, "west-owner").status_code == 429
    assert sign_in(usual, "west-owner", address="192.0.2.1").status_code == 302
    ask_for_reset(cast, cast.operator.email)
    new.post(link_in(delivered()[0]), CHOSEN)
    assert sign_in(new, "west-owner", NEW_PASSWORD).status_code == 302


def test_sign_in_and_its_limits_need_no_cache(cast, monkeypatch):
    def down(*args, **options):
        raise RedisError

    for method in ("get", "set", "add", "incr"):
        monkeypatch.setattr(cache, method, down)
    assert guess(cast, 6) == [200] * 5 + [429]
    assert sign_in(cast.client(), "west-owner").status_code == 302


def test_old_tries_are_forgotten(cast, later):
    guess(cast, 1)
    later(minutes=16)
    throttle.forget_old_tries()
    assert Tally.objects.count() == 1  # the hour's count for the name


def test_changing_the_password_needs_the_old_one_and_ends_other_sessions(cast):
    here, elsewhere = cast.client(cast.operator), cast.client(cast.operator)
    assert (
        "password"
        in here.post("/account/password/", {"password": "a guess", **CHOSEN}).context["form"].errors
    )
    here.post("/account/password/", {"password": PASSWORD, **CHOSEN})
    assert (is_signed_in(here), is_signed_in(elsewhere)) == (True, False)
    assert sign_in(cast.client(), "west-owner", NEW_PASSWORD).status_code == 302
    assert "was changed" in delivered()[0].subject


def test_a_reset_link_works_once_and_signs_nobody_in(cast):
    old_session, client = cast.client(cast.operator), cast.client()
    ask_for_reset(cast, "West-Owner@example.test")
    link = link_in(delivered()[0])
    assert "repeated" in client.post(link, CHOSEN | {"repeated": "other"}).context["form"].errors
    client.post(link, CHOSEN)
    assert (is_signed_in(client), is_signed_in(old_session)) == (False, False)
    assert client.post(link, CHOSEN).status_code == 410
    assert sign_in(client, "west-owner", NEW_PASSWORD).status_code == 302


@pytest.mark.parametrize("uid", ["MQ", "x", "_w", "OTk5" * 12])
def test_a_made_up_reset_link_is_refused(cast, uid):
    assert cast.client().post(f"/reset/{uid}/abc-123/", CHOSEN).status_code == 410


def test_reset_mail_is_limited_without_showing_who_has_an_account(cast):
    def answers(email, address):
        return [
            [str(note) for note in ask_for_reset(cast, email, address).context["messages"]] for _ in range(5)
        ]

    assert answers(cast.rival.email, "192.0.2.1") == answers("nobody@example.test", "192.0.2.1")
    assert [letter.to for letter in delivered()] == [[cast.rival.email]] * 3
    assert ask_for_reset(cast, "third@example.test", "192.0.2.1").status_code == 429


def test_the_language_is_stored_and_applies_at_the_next_sign_in(cast):
    cast.client(cast.operator).post("/language/", {"language": "ja", "next": "/account/"})
    client = cast.client()
    sign_in(client, "west-owner")
    assert '<html lang="ja">' in client.get("/account/").text
    assert client.post("/language/", {"language": "xx"}).status_code == 422


def test_a_language_chosen_on_the_sign_in_page_is_kept(cast):
    sign_in(cast.client(), "west-owner")
    client = cast.client()
    client.post("/language/", {"language": "ja"})
    sign_in(client, "west-owner")
    cast.operator.refresh_from_db()
    assert cast.operator.language == "ja"

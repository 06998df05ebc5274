import re
from datetime import UTC, datetime

import pytest
from django.urls import reverse
from django.utils import timezone

from auction.market.models import Auction
from auction.market.presets import CITY
from auction.web.control.urls import urlpatterns

LISBON = {"west": "-9.2", "south": "38.7", "east": "-9.1", "north": "38.75", "time_zone": "Europe/Lisbon"}
JULY = {"closes_at": "2190-07-01T08:45", "starts_at": "2190-07-01T09:00", "ends_at": "2190-07-01T10:00"}


def submit(cast, path="/auctions/new/", **changes):
    """The form as it is first shown, with some fields changed."""
    client = cast.client(cast.admin)
    form = client.get(path).context["form"]
    with timezone.override(form.initial["time_zone"]):
        shown = {field.name: field.value() for field in form}
    return client.post(path, {name: value for name, value in shown.items() if value is not None} | changes)


def test_a_name_is_all_that_the_next_auction_needs(cast):
    submit(cast, name="Next")
    draft = Auction.objects.get(name="Next")
    assert (draft.starts_at, draft.companies.count()) == (cast.auction.ends_at, 3)  # with the new one
    assert {name: getattr(draft, name) for name in CITY} == CITY
    assert cast.client(cast.admin).post(reverse("control-open", args=[draft.pk])).json() == {"state": "open"}


def test_a_box_may_be_left_unticked(cast):
    submit(cast, name="Low pads", pad_columns="")
    assert not Auction.objects.get(name="Low pads").pad_columns


def test_another_city_is_set_up_on_its_own_clock(cast):
    limits = {
        "pad_movements": "4",
        "quote_quota": "1,000",
        "heat_step": "¥50",
        "exposure_limit": "２０，０００円",
    }
    submit(cast, name="Lisbon", **LISBON, **JULY, **limits)
    draft = Auction.objects.get(name="Lisbon")
    assert draft.starts_at == datetime(2190, 7, 1, 8, tzinfo=UTC)
    assert (draft.pad_movements, draft.quote_quota, draft.heat_step, draft.exposure_limit) == (
        4,
        1000,
        50,
        20_000,
    )
    submit(cast, reverse("control-edit", args=[draft.pk]), layers="3")
    edited = Auction.objects.get(name="Lisbon")
    assert (edited.layers, edited.starts_at) == (3, draft.starts_at)


@pytest.mark.parametrize(
    "changes, cause",
    [
        ({"west": "141"}, "west before east"),
        ({"west": "130"}, "too large"),
        ({"cell_m": "5"}, "20"),
        ({"layers": "1.5"}, "whole number"),
        ({"time_zone": "Mars/Olympus"}, "time zone"),
        (JULY | {"ends_at": "2190-07-01T08:00"}, "end after they start"),
        (JULY | {"closes_at": "2190-07-01T09:30"}, "close before"),
        (JULY | {"ends_at": "9999-12-31T23:59"}, "slots"),
        ({"soft_close_seconds": "60"}, "latest close"),
    ],
)
def test_a_bad_setting_is_explained_and_what_was_typed_is_kept(cast, changes, cause):
    response = submit(cast, name="Kept", **changes)
    assert cause in str(response.context["form"].errors)
    assert 'value="Kept"' in response.text
    assert Auction.objects.count() == 1


def test_an_opened_auction_cannot_be_edited(cast):
    assert cast.client(cast.admin).get(cast.path("control/edit/")).status_code == 409


def test_every_route_but_the_zones_on_view_refuses_everyone_but_admins(cast):
    patterns = [re.sub(r"<uuid:\w+>", str(cast.auction.uid), str(route.pattern)) for route in urlpatterns]
    paths = ["/" + re.sub(r"<[^>]+>", str(cast.auction_id), pattern) for pattern in patterns]
    for user, status in ((None, 302), (cast.operator, 403), (cast.regulator, 403)):
        client = cast.client(user)
        for path in set(paths) - (
            {"/zones/", "/zones/outlines", "/zones/traffic"} if user == cast.regulator else set()
        ):
            assert {client.get(path).status_code, client.post(path).status_code} - {405} == {status}, path

from datetime import timedelta
from urllib.parse import urlencode

import pytest
import shapely

from auction import mechanism
from auction.airspace import Volume
from auction.market.models import Cap
from auction.market.models.previews import CapPreview
from auction.market.previews import tasks as preview_tasks
from auction.market.selectors import feed
from auction.market.services import lifecycle
from auction.market.services.caps import book_caps, set_caps
from auction.web.control.caps import CapForm
from auction.web.control.fields import outline_text
from tests.cast import MIDDLE, NORTH, SOUTH
from tests.control.helpers import post, refused, square


def posted(*caps):
    return [urlencode(cap) for cap in caps]


def contest(cast):
    """The operator wins 100, 200 and 400; the rival loses with 60 to the first."""
    missions = [
        cast.bid(cast.operator, value, minute=minute) for value, minute in ((100, 0), (200, 15), (400, 30))
    ]
    missions.append(cast.bid(cast.rival, 60))
    assert cast.catch_up().result.value == 700
    return missions


def preview(cast, *caps):
    asked = post(cast, cast.path("control/previews"), cap=posted(*caps), varied=0).json()["id"]
    preview_tasks.preview(asked)
    return cast.client(cast.admin).get(cast.path(f"control/previews/{asked}")).json()


def test_a_preview_shows_what_moves_and_changes_nothing(cast):
    missions = contest(cast)
    events = cast.auction.events.count()
    found = preview(cast, {"kind": "missions", "limit": 2})
    outcome = found["outcome"]
    assert (outcome["before"]["value"], outcome["after"]["value"]) == (700, 660)
    assert (outcome["lost"], outcome["gained"]) == ([missions[0].pk], [missions[3].pk])
    assert [company["flights"] for company in outcome["after"]["companies"]] == [2, 1]
    assert [(point["level"], point["value"]) for point in found["curve"]] == [
        (0, 0),
        (1, 460),
        (2, 660),
        (3, 700),
    ]
    assert (cast.auction.events.count(), cast.auction.caps.count()) == (events, 0)


def test_every_point_of_a_share_plot_is_what_applying_it_gives(cast):
    contest(cast)
    curve = preview(cast, {"kind": "cell_share", "percent": "0.02"})["curve"]
    assert (curve[0]["value"], curve[-1]["value"]) == (0, 700)
    for point in curve:
        set_caps(
            cast.admin, cast.auction_id, [Cap(kind="cell_share", percent=str(point["level"]))], reason="Trial"
        )
        assert cast.catch_up().result.value == point["value"]


def test_a_preview_whose_solve_fails_ends_with_no_outcome(cast, monkeypatch):
    contest(cast)
    monkeypatch.setattr(mechanism, "winners", lambda *args, **kwargs: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        preview(cast, {"kind": "missions", "limit": 2})
    assert CapPreview.objects.values_list("finished", "outcome").get() == (True, None)


def test_a_preview_needs_bids(cast):
    cast.catch_up()
    assert post(cast, cast.path("control/previews")).json()["error"]["code"] == "no_bids"


def test_changing_caps_needs_a_reason_which_every_bidder_is_told(cast):
    contest(cast)
    path, caps = cast.path("control/caps"), posted({"kind": "missions", "limit": "１"})
    assert post(cast, path, cap=caps).json()["error"]["code"] == "reason_needed"
    assert cast.auction.caps.count() == 0
    post(cast, path, cap=caps, reason="Room for all")
    assert cast.catch_up().result.value == 460
    for user in (cast.operator, cast.rival):
        assert feed.update(cast.auction, user.company_id)["announcements"][0]["reason"] == "Room for all"


def test_an_area_cap_counts_only_its_own_times_and_company(cast):
    contest(cast)
    starts = cast.auction.starts_at.astimezone(cast.auction.zone) + timedelta(minutes=27)
    cap = {
        "kind": "area_cells",
        "limit": 0,
        "area": outline_text(square(MIDDLE)),
        "starts": f"{starts:%Y-%m-%dT%H:%M}",
    }
    post(
        cast,
        cast.path("control/caps"),
        cap=posted(cap | {"company": cast.operator.company_id}),
        reason="Noise",
    )
    cast.bid(cast.rival, 5, minute=30)
    assert cast.catch_up().result.value == 305
    assert cast.client(cast.rival).get(cast.path("setting")).json()["cap_areas"] == []


def test_a_stale_page_cannot_overwrite_newer_caps(cast):
    set_caps(cast.admin, cast.auction_id, [Cap(kind="missions", limit=3)], reason="First")
    assert post(cast, cast.path("control/caps"), reason="Second").json()["error"]["code"] == "caps_changed"


@pytest.mark.parametrize("outline", [square(NORTH), shapely.union(square(NORTH), square(SOUTH))])
def test_the_editor_sends_an_untouched_cap_back_unchanged(cast, outline):
    area = Volume(outline, 10, 90, cast.auction.starts_at + timedelta(minutes=6), None)
    set_caps(
        cast.admin, cast.auction_id, [Cap(kind="area_cells", limit=3, area=area.to_dict())], reason="First"
    )
    cap, before = cast.auction.caps.get(), list(book_caps(cast.auction).values())
    shown = {field.name: field.value() or "" for field in CapForm.showing(cast.auction, cap)}
    assert (
        post(cast, cast.path("control/caps"), cap=posted(shown), replacing=cap.pk, reason="Same").status_code
        == 200
    )
    assert list(book_caps(cast.auction).values()) == before


@pytest.mark.parametrize(
    "cap, cause",
    [
        ({"kind": "missions"}, "how much"),
        ({"kind": "missions", "limit": 10**12}, "1000000000"),
        ({"kind": "cell_share", "percent": 101}, "100"),
        ({"kind": "cell_share", "percent": "0.00001"}, "decimal places"),
        ({"kind": "area_cells", "limit": 1}, "three corners"),
        ({"kind": "area_cells", "limit": 1, "area": "POLYGON (("}, "corner"),
        ({"kind": "area_cells", "limit": 1, "area": "35, 135\n35.1, 135\n35, 135.1"}, "inside"),
    ],
)
def test_a_bad_cap_is_named_with_its_cause(cast, cap, cause):
    caps = posted({"kind": "missions", "limit": 1}, cap)
    message = post(cast, cast.path("control/caps"), cap=caps, reason="Try").json()["error"]["message"]
    assert message.startswith("Cap 2: ")
    assert cause in message


def test_a_draft_whose_window_left_its_cap_behind_does_not_open(cast):
    draft = cast.draft()
    area = Volume(square(NORTH), 0, None, draft.starts_at, draft.ends_at).to_dict()
    set_caps(cast.admin, draft.pk, [Cap(kind="area_cells", limit=1, area=area)])
    later = {"starts_at": draft.ends_at, "ends_at": draft.ends_at + timedelta(hours=1)}
    lifecycle.edit_draft(cast.admin, draft.pk, companies=[cast.operator.company], **later)
    with refused("stale_cap"):
        lifecycle.open_auction(cast.admin, draft.pk)

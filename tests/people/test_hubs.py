import pytest

from auction.market.models import Hub
from tests.cast import IN_A_ZONE, make_user
from tests.people.helpers import delivered


def propose(cast, user=None, **fields):
    sent = {"name": "Riverside", "place": "38.2750, 140.8950", "radius_m": "８００", **fields}
    return cast.client(user or cast.operator).post("/hubs/", sent)


def decide(cast, decision, note="", user=None):
    path = f"/hubs/{Hub.objects.get(name='Riverside').pk}/decide/"
    return cast.client(user or cast.admin).post(path, {"decision": decision, "note": note}, follow=True)


def test_an_approved_hub_joins_the_open_auctions_without_reserved_pads(cast):
    plain, padded = cast.auction, cast.open(pad_movements=2)
    propose(cast)
    hub = Hub.objects.get(name="Riverside")
    assert (hub.lat, hub.lon, hub.radius_m, hub.auctions.count()) == (38.275, 140.895, 800, 0)
    assert [letter.to for letter in delivered()] == [[cast.admin.email]]

    decide(cast, "approve")
    assert (hub in plain.hubs.all(), hub in padded.hubs.all()) == (True, False)
    assert plain.events.last().action == "hub.joined"
    assert [(letter.to, "is approved" in letter.subject) for letter in delivered()] == [
        ([cast.operator.email], True)
    ]
    assert hub in cast.open(pad_movements=2).hubs.all()


@pytest.mark.parametrize(("who", "place"), [("operator", "35.68, 139.76"), ("outsider", "38.275, 140.895")])
def test_a_hub_joins_no_auction_that_is_elsewhere_or_not_its_companys(cast, who, place):
    propose(cast, getattr(cast, who), place=place)
    decide(cast, "approve")
    hub = Hub.objects.get(name="Riverside")
    assert (hub.status, hub.auctions.count()) == ("approved", 0)


def test_a_rejection_needs_a_note_which_the_company_sees_and_is_final(cast):
    propose(cast)
    assert "Say why" in decide(cast, "reject").text
    decide(cast, "reject", "Too near <the school>")
    assert "Too near &lt;the school&gt;" in cast.client(cast.operator).get("/hubs/").text
    assert "Too near <the school>" in delivered()[-1].body
    assert "decided on already" in decide(cast, "approve").text
    assert Hub.objects.get(name="Riverside").status == "rejected"


def test_a_hub_can_be_placed_by_name_and_one_in_a_zone_is_flagged(cast):
    propose(cast, place="Sendai Station")
    assert Hub.objects.get(name="Riverside").position == pytest.approx((140.882, 38.260), abs=0.003)
    propose(cast, name="Rooftop", place=f"{IN_A_ZONE.lat}, {IN_A_ZONE.lon}")
    assert "inside the no-fly zone" in cast.client(cast.admin).get("/hubs/").text


@pytest.mark.parametrize(
    "fields",
    [{"name": "westgate DEPOT"}, {"place": "140.89, 38.27"}, {"place": "Atlantis"}, {"radius_m": "5"}],
)
def test_a_bad_proposal_is_refused_beside_its_field(cast, fields):
    assert list(propose(cast, **fields).context["form"].errors) == list(fields)
    assert Hub.objects.count() == 2


def test_only_an_owner_proposes_and_only_an_admin_decides(cast):
    colleague = make_user("second", "operator", cast.operator.company)
    assert [propose(cast, user).status_code for user in (colleague, cast.admin, cast.regulator)] == [403] * 3
    propose(cast)
    assert [decide(cast, "approve", user=user).status_code for user in (cast.operator, cast.regulator)] == [
        403
    ] * 2


def test_a_rival_neither_sees_nor_withdraws_a_hub(cast):
    propose(cast)
    page = cast.client(cast.rival).get("/hubs/").text
    assert [word for word in ("Riverside", "Westgate", "Westwind", "Eastgate") if word in page] == [
        "Eastgate"
    ]
    proposed, approved = (f"/hubs/{hub.pk}/withdraw/" for hub in cast.operator.company.hubs.all())
    assert cast.client(cast.rival).post(proposed).status_code == 404
    assert [cast.client(cast.operator).post(path).status_code for path in (proposed, approved)] == [302, 409]
    assert [hub.name for hub in cast.operator.company.hubs.all()] == ["Westgate depot"]

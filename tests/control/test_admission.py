"""Companies and hubs that join after bidding has opened."""

from auction.accounts.models import Company
from auction.airspace import Position
from auction.market.hubs import services as hub_services
from auction.market.services import admission
from tests.cast import EAST_HUB, MIDDLE, NORTH, SOUTH
from tests.control.helpers import post, refused
from tests.oversight.forging import Forgery

COLUMNS = {"pad_movements": 6, "pad_columns": True}
APART = Position(140.8985, 38.2780)


def approve_hub(cast, at, user=None, name="New depot"):
    hub = hub_services.propose(user or cast.outsider, name=name, position=at, radius_m=1000)
    return hub_services.decide(cast.admin, hub.pk, approve=True, note="")


def pad_of(cast, at):
    row, column = cast.auction.grid.square_at(at)
    return [int(company) for *square, company in cast.auction.airspace.pads if square == [row, column]]


def test_an_admitted_company_gets_its_pad_bids_and_is_billed(cast, tmp_path):
    cast.open(**COLUMNS)
    cast.bid(cast.operator, 300)
    cast.catch_up()
    approve_hub(cast, APART)
    assert cast.client(cast.outsider).get(cast.path()).status_code == 404
    assert "Not admitted: Elsewhere." in cast.client(cast.admin).get(cast.path("control/")).text
    post(cast, cast.path("control/admit"), companies=cast.outsider.company_id)
    assert pad_of(cast, APART) == [cast.outsider.company_id]
    cast.bid(cast.outsider, 800)
    cast.settle()
    assert cast.bill(cast.outsider) == 300
    with refused("wrong_state"):
        admission.admit(cast.admin, cast.auction_id, [cast.outsider.company])

    record = Forgery(cast, tmp_path)
    assert (record.document["version"], record.verify()) == (2, [])
    record.data("pads.changed")["pads"].append([*cast.auction.grid.square_at(MIDDLE), "1"])
    assert "changes a pad where bid" in " ".join(record.verify(rechain=True))
    record = Forgery(cast, tmp_path)
    record.data("company.admitted")["bidder"] = "999"
    assert "which was not admitted" in " ".join(record.verify(rechain=True))


def test_a_late_hub_takes_no_cell_from_a_standing_bid(cast):
    cast.open(**COLUMNS, admit_new=True)
    cast.bid(cast.operator, 300, NORTH)
    cast.bid(cast.rival, 300, SOUTH)
    pads = cast.auction.airspace.pads
    under_a_route, on_a_pad = approve_hub(cast, NORTH), approve_hub(cast, EAST_HUB, name="Shared")
    assert cast.auction.airspace.pads == pads
    assert (cast.auction.hubs.contains(under_a_route), cast.auction.hubs.contains(on_a_pad)) == (True, False)
    assert "cannot use its hub Shared" in cast.client(cast.admin).get(cast.path("control/")).text


def test_a_late_hub_takes_turns_on_a_pad_that_has_no_bids(cast):
    cast.open(**COLUMNS, admit_new=True)
    approve_hub(cast, EAST_HUB)
    assert set(pad_of(cast, EAST_HUB)) == {cast.rival.company_id, cast.outsider.company_id}


def test_a_new_company_joins_only_where_that_is_the_rule(cast):
    closed_shop, welcoming, draft = cast.auction, cast.open(admit_new=True), cast.draft(admit_new=True)
    admin = cast.client(cast.admin)
    admin.post("/people/invite-company/", {"name": "Fresh", "email": "fresh@example.test", "language": "en"})
    assert set(Company.objects.get(name="Fresh").auctions.all()) == {welcoming, draft}
    assert not closed_shop.companies.filter(name="Fresh").exists()
    assert cast.outsider.company in admin.get("/auctions/new/").context["form"].initial["companies"]

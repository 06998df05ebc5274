"""A doctored record of what followed settlement is caught."""

from copy import deepcopy
from datetime import timedelta

from auction.market.bookings import services
from auction.market.models import Cap
from auction.market.services import caps
from tests.bookings.helpers import BLOOD, book, clear, move
from tests.oversight.forging import Forgery


def test_each_doctored_act_is_named(cast, tmp_path):
    auction = cast.open(flight_fee=70)
    caps.set_caps(cast.admin, auction.pk, [Cap(kind="missions", limit=2)], reason="Room for all")
    won = cast.bid(cast.rival, 900)
    cast.settle()
    clear(cast, cast.operator)
    move(cast, cast.rival, won, 12)
    services.hand_back(cast.operator, auction.pk, book(cast, cast.operator).pk)
    book(cast, cast.rival)
    for minute in (0, 12):
        book(cast, cast.operator, minute=minute, reason=BLOOD)
    record = Forgery(cast, tmp_path)
    assert (record.document["version"], record.verify()) == (2, [])

    data, honest = record.data, deepcopy(record.events)
    left = (auction.starts_at + timedelta(minutes=1)).isoformat()
    forgeries = {
        "charges a fee of ¥0": lambda: data("flight.booked").update(fee=0),
        "leaves out cell": lambda: data("flight.booked")["bid"]["cells"].pop(),
        "which is held already": lambda: record.drop(record.event("flight.handed_back"), renumber=True),
        "which the company does not hold": lambda: data("flight.moved").update(
            bidder=str(cast.operator.company_id)
        ),
        "after its departure": lambda: record.event("flight.handed_back").update(at=left),
        "over its cap of 1": lambda: next(iter(data("caps.changed")["caps"].values())).update(limit=1),
        "has no valid 'priority.reason'": lambda: data("flight.booked", 2)["priority"].update(reason=" "),
        "is not the priority flight": lambda: data("flight.booked", 2).update(priority=None, fee=70),
        "was never booked": lambda: record.drop(record.event("flight.booked", 3)),
        "not in the priority flight's way": lambda: data("flights.revoked")["priority"].update(cells=[0]),
        "has left or is about to": lambda: record.event("flights.revoked").update(at=left),
        "for a booking that cost ¥70": lambda: data("flights.revoked")["flights"][0].update(credit=0),
        "credits to ¥0": lambda: data("flights.revoked", 1)["flights"][0].update(credit=0),
    }
    for fault, doctor in forgeries.items():
        record.events = deepcopy(honest)
        doctor()
        assert fault in " ".join(record.verify(rechain=True))

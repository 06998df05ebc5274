from datetime import timedelta

from django.db.models import F

from auction.market.clearing import heat


def pass_time(auction, span):
    auction.heat_slots.update(computed_at=F("computed_at") - span)


def test_while_bids_keep_coming_unwatched_slots_take_turns_behind_the_watched(cast, monkeypatch):
    monkeypatch.setattr(heat, "QUIET_AFTER", timedelta(hours=1))
    monkeypatch.setattr(heat, "UNWATCHED_REST", timedelta(minutes=10))
    cast.bid(cast.operator, 100)
    auction = cast.catch_up(heat_slots=[3])
    assert heat.due_slots(auction, {3, 5}) == [5, 0]

    heat.refresh_slot(auction, 0)
    assert heat.due_slots(auction, {3, 5}) == [5]

    cast.bid(cast.rival, 200)
    auction = cast.catch_up()
    pass_time(auction, heat.UNWATCHED_REST)
    assert heat.due_slots(auction, {3}) == [3, 1]

    monkeypatch.setattr(heat, "QUIET_AFTER", timedelta(0))
    due = heat.due_slots(auction, {3})
    assert (due[0], due[-1], sorted(due)) == (3, 0, list(range(auction.grid.slots)))

"""Replaying a record's events, and checking that each was allowed when it happened."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from pydantic import BaseModel, ValidationError

from auction.market.events.replay import BookReplay
from auction.market.record import admission, bookings, closures, schema
from auction.market.record.findings import Findings
from auction.market.record.geometry import UNREADABLE, Geometry, departure_of
from auction.market.record.revocations import Revocations
from auction.market.record.schema import Entry
from auction.mechanism import Book

RUNNING = ("open", "paused", "closed")
BIDDING = ("bid.placed", "bid.raised")
CHANGING_THE_BOOK = (
    *("auction.opened", *BIDDING, "bid.voided", "caps.changed"),
    *("cells.closed", "airspace.changed", "company.admitted", "pads.changed"),
)


class Rule(NamedTuple):
    states: tuple[str, ...]  # in which the event may happen
    shape: type[BaseModel] | None = None
    check: Callable[["Replay", Entry, Any], None] | None = None
    leads_to: str | None = None


class Replay:
    """The auction as its log tells it. A broken rule is named, and the event is then taken at its word."""

    opening: schema.Opened

    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        self.replayed = BookReplay()
        self.state, self.revision = "draft", 0
        self.accepted_gap = 0
        self.settlement: tuple[schema.Settled, Book] | None = None
        self.departures: dict[str, datetime | None] = {}  # of every bid placed, by id
        self.held: bookings.Held | None = None
        self.revocations: Revocations | None = None
        self._awaited: set[str] = set()
        self._previous_action = ""

    def apply(self, entry: Entry) -> None:
        rule = RULES.get(entry.action)
        if rule is None:
            self._check_revision(entry)
            self.findings.notes.append(f"{entry} is of an unknown kind, and is taken to change nothing.")
        elif self.state not in rule.states and not self._can_follow(entry):
            self._broke(entry, f"is not allowed in an auction that is {self.state}, and is left out")
        else:
            if self.state not in rule.states:
                self._broke(entry, f"is not allowed in an auction that is {self.state}")
            self._check_revision(entry)
            self._follow(entry, rule)
        self._previous_action = entry.action

    def _can_follow(self, entry: Entry) -> bool:
        """An event out of turn still makes sense, provided that there was exactly one opening before it."""
        return hasattr(self, "opening") and entry.action != "auction.opened"

    def _follow(self, entry: Entry, rule: Rule) -> None:
        try:
            data = rule.shape.model_validate(entry.data) if rule.shape else None
            if rule.check:
                rule.check(self, entry, data)
            self.replayed.apply(entry.action, entry.data if data is None else data.model_dump())
        except ValidationError as error:
            self._broke(entry, f"has no valid {'.'.join(map(str, error.errors()[0]['loc']))!r:.80}")
        except UNREADABLE as error:
            self._broke(entry, f"cannot be read: {str(error)!r:.200}")
        else:
            self.state = rule.leads_to or self.state

    def _broke(self, entry: Entry, predicate: str) -> None:
        self.findings.fault("rule", f"{entry} {predicate}.")

    def _check_revision(self, entry: Entry) -> None:
        due = self.revision + (entry.action in CHANGING_THE_BOOK)
        if entry.revision != due:
            self._broke(entry, f"has revision {entry.revision} where {due} was due")
        self.revision = entry.revision

    def _opened(self, entry: Entry, data: schema.Opened) -> None:
        self.geometry = Geometry(entry, data, self.findings)
        self.opening, self.closes_at = data, data.settings.closes_at

    def _check_bidder_and_time(self, entry: Entry, bidder: str) -> None:
        if bidder not in self.opening.bidders:
            self._broke(entry, f"is from company {bidder}, which was not admitted")
        late = entry.at - self.closes_at
        if late >= timedelta(0):
            self._broke(entry, f"is a late bid, {late.total_seconds():,.0f} s after the closing time")

    def _placed(self, entry: Entry, data: schema.Placed) -> None:
        self._check_bidder_and_time(entry, data.bidder)
        for bid in data.bids:
            if bid.id in self.departures:
                self._broke(entry, f"places bid {bid.id} a second time")
            self.departures[bid.id] = departure_of(bid)
            if bid.value <= self.replayed.fee:
                self._broke(entry, f"places bid {bid.id} at ¥{bid.value:,}, which is not over the flight fee")
            self.geometry.check_bid(entry, data.bidder, bid)

    def _raised(self, entry: Entry, data: schema.Raised) -> None:
        self._check_bidder_and_time(entry, data.bidder)
        for bid_id, value in list(data.values.items()):
            bid = self.replayed.bids.get(bid_id)
            if bid is None:
                self._broke(entry, f"raises bid {bid_id}, which is not in the book")
                del data.values[bid_id]
            elif bid.bidder != data.bidder:
                self._broke(entry, f"raises bid {bid_id}, which is another company's")
            elif value <= (before := bid.value + self.replayed.fee):
                self._broke(entry, f"takes bid {bid_id} from ¥{before:,} to ¥{value:,}, which is no raise")

    def _voided(self, entry: Entry, data: schema.Voided) -> None:
        for bid_id in sorted(set(data.bids) - self.replayed.bids.keys()):
            self._broke(entry, f"voids bid {bid_id}, which is not in the book")
        data.bids = list(self.replayed.bids.keys() & data.bids)

    def _cells_closed(self, entry: Entry, data: schema.CellsClosed) -> None:
        self.geometry.check_closure(entry, data, self.replayed.bids.values())

    def _airspace_changed(self, entry: Entry, data: closures.AirspaceChanged) -> None:
        closures.check_change(self.geometry, entry, data, self.replayed.under_zones)

    def _airspace_updated(self, entry: Entry, data: closures.AirspaceUpdated) -> None:
        closures.check_update(self.geometry, entry, data)

    def _admitted(self, entry: Entry, data: admission.Admitted) -> None:
        if data.bidder in self.opening.bidders:
            self._broke(entry, f"admits company {data.bidder} a second time")
        self.opening.bidders[data.bidder] = data.name

    def _pads_changed(self, entry: Entry, data: admission.PadsChanged) -> None:
        admission.check_pads(self.geometry, entry, data, self.replayed.bids.values())

    def _wait_began(self, entry: Entry, data: closures.Wait) -> None:
        self._awaited.add(data.earlier)

    def _wait_ended(self, entry: Entry, data: closures.WaitEnded) -> None:
        if data.earlier not in self._awaited:
            self._broke(entry, "ends a wait that had not begun")
        self._awaited.discard(data.earlier)

    def _zone_added(self, entry: Entry, data: schema.ZoneAdded) -> None:
        self.geometry.add_zones(data.zones)

    def _revoked(self, entry: Entry, data: schema.Revoked) -> None:
        if self.revocations:
            self.revocations.check(entry, data)

    def _booked(self, entry: Entry, data: bookings.Booked) -> None:
        if data.bidder not in self.opening.bidders:
            self._broke(entry, f"is from company {data.bidder}, which was not admitted")
        if self.held:
            self.held.book_flight(entry, data)

    def _moved(self, entry: Entry, data: bookings.Moved) -> None:
        if self.held:
            self.held.move(entry, data)

    def _handed_back(self, entry: Entry, data: bookings.HandedBack) -> None:
        if self.held:
            self.held.hand_back(entry, data)

    def _extended(self, entry: Entry, data: schema.Closing) -> None:
        settings = self.opening.settings
        furthest = entry.at + timedelta(seconds=settings.soft_close_seconds)
        if self._previous_action not in BIDDING:
            self._broke(entry, "extends the bidding though no bid came before it")
        elif not (settings.latest_close and data.closes_at <= min(furthest, settings.latest_close)):
            self._broke(entry, "extends the bidding further than the soft close allows")
        self.closes_at = data.closes_at

    def _resumed(self, entry: Entry, data: schema.Resumed) -> None:
        self.closes_at = data.closes_at

    def _gap_accepted(self, entry: Entry, data: schema.GapAccepted) -> None:
        self.accepted_gap = data.gap
        self.findings.notes.append(
            f"{entry}: an admin accepted a gap of ¥{data.gap:,}: {data.reason!r:.500}."
        )

    def _settled(self, entry: Entry, data: schema.Settled) -> None:
        if self._awaited:
            self._broke(entry, "comes before the earlier auction that it waits for has settled")
        if self.settlement is None:
            self.settlement, fee = (data, self.replayed.book), self.opening.settings.flight_fee
            self.held = bookings.Held(
                self.replayed.book, set(data.winners), self.departures, fee, self.geometry
            )
            self.revocations = Revocations(data, self.held)


RULES = {
    "auction.created": Rule(("draft",)),
    "auction.edited": Rule(("draft",)),
    "caps.drafted": Rule(("draft",)),
    "auction.opened": Rule(("draft",), schema.Opened, Replay._opened, "open"),
    "bid.placed": Rule(("open",), schema.Placed, Replay._placed),
    "bid.raised": Rule(("open",), schema.Raised, Replay._raised),
    "bid.voided": Rule(RUNNING, schema.Voided, Replay._voided),
    "caps.changed": Rule(("open", "paused"), schema.CapsChanged),
    "cells.closed": Rule(RUNNING, schema.CellsClosed, Replay._cells_closed),
    "airspace.changed": Rule(RUNNING, closures.AirspaceChanged, Replay._airspace_changed),
    "airspace.updated": Rule(("settled",), closures.AirspaceUpdated, Replay._airspace_updated),
    "wait.began": Rule(("draft", *RUNNING), closures.Wait, Replay._wait_began),
    "wait.ended": Rule(RUNNING, closures.WaitEnded, Replay._wait_ended),
    "company.admitted": Rule(("open", "paused"), admission.Admitted, Replay._admitted),
    "pads.changed": Rule(("open", "paused"), admission.PadsChanged, Replay._pads_changed),
    "hub.joined": Rule(("open", "paused")),
    "auction.extended": Rule(("open",), schema.Closing, Replay._extended),
    "auction.paused": Rule(("open",), schema.Reasoned, leads_to="paused"),
    "auction.resumed": Rule(("paused",), schema.Resumed, Replay._resumed, "open"),
    "auction.closed": Rule(("open", "paused"), leads_to="closed"),
    "auction.cancelled": Rule(("draft", *RUNNING), schema.Reasoned, leads_to="cancelled"),
    "gap.accepted": Rule(("closed",), schema.GapAccepted, Replay._gap_accepted),
    "auction.settled": Rule(("closed",), schema.Settled, Replay._settled, "settled"),
    "zone.added": Rule(("settled",), schema.ZoneAdded, Replay._zone_added),
    "flights.revoked": Rule(("settled",), schema.Revoked, Replay._revoked),
    "flight.booked": Rule(("settled",), bookings.Booked, Replay._booked),
    "flight.moved": Rule(("settled",), bookings.Moved, Replay._moved),
    "flight.handed_back": Rule(("settled",), bookings.HandedBack, Replay._handed_back),
}

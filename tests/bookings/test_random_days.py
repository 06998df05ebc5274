"""Random mornings of three auctions, with everything that is held at the end flown under the radar."""

from collections import Counter
from datetime import timedelta
from random import Random
from unittest.mock import patch

import pytest
from django.utils import timezone
from shapely import Point

from auction.airspace import Position, Volume, Zone
from auction.core.errors import Refusal
from auction.market import sweep
from auction.market.bookings import offering, services
from auction.market.models import Auction, Mission, NoFlyZone
from auction.market.models.bookings import FreeWay
from auction.market.planning import wishes
from auction.market.planning.wishes import Wish
from auction.market.presets import CITY
from auction.market.services.bidding import NewMission, place_missions
from auction.market.zones.services import add_zones, lift_zone
from tests.airspace.radar import Radar
from tests.bookings.helpers import BLOOD, clear
from tests.cast import MIDDLE
from tests.oversight.forging import Forgery

LENGTH = timedelta(minutes=6)
STEP = timedelta(seconds=10)
PAD_MOVEMENTS = 2
# Small, and with few layers, so that flights meet.
RULES = CITY | {"west": 140.886, "east": 140.911, "south": 38.266, "north": 38.276, "terrain": False}
RULES |= {"layers": 3, "pad_movements": PAD_MOVEMENTS, "overrun_minutes": 8, "final_search_seconds": None}


class Morning:
    def __init__(self, cast, seed):
        self.cast, self.rng, self.now, self.done = cast, Random(seed), timezone.now(), Counter()
        self.users = {user.company_id: user for user in (cast.operator, cast.rival)}
        clear(cast, cast.operator)
        self.starts = cast.auction.ends_at + timedelta(hours=1)
        self.ids = []
        for index in range(3):
            starts = self.starts + index * LENGTH
            shifted = {"west": 140.8855, "slot_seconds": 45} if seed % 2 and index == 1 else {}
            times = {"starts_at": starts, "ends_at": starts + LENGTH, "closes_at": starts - 2 * LENGTH}
            self.ids.append(cast.open(**RULES | shifted, **times, flight_fee=20).pk)

    def play(self):
        for _ in range(24):
            self.attempt(self.bid)
        self.now = self.starts - 2 * LENGTH
        acts = [
            self.bid,
            self.book,
            self.move,
            self.hand_back,
            self.priority,
            self.again,
            self.zone,
            self.lift,
        ]
        while self.now < self.starts + 2 * LENGTH:
            self.now += STEP
            sweep.close_due_auctions()
            sweep.end_waits()
            for auction in self.auctions("open", "closed"):
                self.cast.auction_id = auction.pk
                self.cast.catch_up()
            self.attempt(self.rng.choices(acts, [3, 6, 4, 2, 5, 3, 1, 1])[0])

    def attempt(self, act):
        try:
            act()
            self.done[act.__name__] += 1
        except Refusal as refusal:
            self.done[refusal.code] += 1

    def auctions(self, *states):
        return Auction.objects.filter(pk__in=self.ids, state__in=states).order_by("starts_at")

    def one_of(self, rows):
        if not rows:
            raise Refusal("nothing_to_do", "")
        return self.rng.choice(list(rows))

    def place(self):
        return Position(
            MIDDLE.lon + self.rng.uniform(-0.003, 0.003), MIDDLE.lat + self.rng.uniform(-0.002, 0.002)
        )

    def times(self, auction):
        first = max(self.now, auction.starts_at)
        first += timedelta(seconds=self.rng.randrange((auction.ends_at - first).seconds))
        return first, first + timedelta(seconds=self.rng.choice([0, 0, 60]))

    def wished(self, state, user=None):
        user = user or self.one_of(self.users.values())
        auction = self.one_of(self.auctions(state).filter(ends_at__gt=self.now))
        first, last = self.times(auction)
        return (
            user,
            auction,
            Wish(user.company.hubs.get(), self.place(), first, self.rng.randint(50, 900), last),
        )

    def held(self):
        return Mission.objects.filter(auction__in=self.auctions("settled"), standing="winning")

    def to_leave(self):
        return self.one_of(self.held().filter(winning_bid__departure__gt=self.now))

    def bid(self):
        user, auction, wish = self.wished("open")
        place_missions(user, auction.pk, [NewMission("Parcel", wishes.plan(user, auction, wish)[:3])])

    def book(self):
        user, auction, wish = self.wished("settled")
        services.book(user, services.ways_for(user, auction, wish), name="Late")

    def priority(self):
        user, auction, wish = self.wished("settled", self.cast.operator)
        ways = services.ways_for(user, auction, wish, urgent=True)
        services.book(user, ways, name="Blood", priority_reason=BLOOD)

    def move(self):
        mission = self.to_leave()
        user, auction = self.users[mission.company_id], mission.auction
        services.move(user, services.ways_at(user, auction, mission.pk, *self.times(auction)), mission.pk)

    def hand_back(self):
        mission = self.to_leave()
        services.hand_back(self.users[mission.company_id], mission.auction_id, mission.pk)

    def again(self):
        for auction in self.auctions("settled"):
            offering.refresh_offers(auction.pk)
        offer = self.one_of(FreeWay.objects.order_by("mission"))
        mission, user = offer.mission, self.users[offer.mission.company_id]
        booked = services.book_again(user, services.ways_again(user, mission.auction, mission.pk), mission.pk)
        assert booked.winning_bid.flight == offer.flight

    def zone(self):
        starts = self.now + timedelta(minutes=self.rng.randrange(12))
        volume = Volume(Point(self.place()).buffer(0.0003), starts=starts, ends=starts + timedelta(minutes=2))
        add_zones(self.cast.admin, [Zone("Fire", volume)], reason="Smoke", emergency=True)

    def lift(self):
        zone = self.one_of(NoFlyZone.objects.filter(name="Fire", lifted_at=None))
        lift_zone(self.cast.admin, zone.pk, reason="It is out")


def near_misses(auction, missions):
    """Pairs within the buffers of each other, bar those of one company over its own hub, which it sequences."""
    radar = Radar(auction.grid, [mission.winning_bid.flight for mission in missions])
    hubs = radar.metres([mission.company.hubs.get().position for mission in missions])
    at_home = abs(radar.echoes[:, :2] - hubs[radar.drones]).max(axis=1) < auction.cell_m + auction.buffer_m
    found = set()
    for pair in radar.close_pairs(2 * auction.buffer_m - 0.2, 2 * auction.buffer_seconds - 0.2):
        one, other = (missions[drone] for drone in radar.drones[pair])
        if not (at_home[pair].all() and one.company_id == other.company_id):
            found.add((one.pk, other.pk))
    return found


def crowded_cells(auction, missions):
    """Where one of the auction's flights is not alone in a cell, or over the limit on a pad."""
    radar, pads = Radar(auction.grid, [each.winning_bid.flight for each in missions]), auction.airspace.pads
    columns, found = {(column, row) for row, column, _company in pads}, []
    for cell, drones in radar.drones_by_cell().items():
        if any(missions[drone].auction_id == auction.pk for drone in drones):
            found += [cell] * (len(drones) > (PAD_MOVEMENTS if cell[:2] in columns else 1))
    return found


@pytest.mark.parametrize("seed", [1, 2])
def test_no_two_held_flights_meet_and_every_record_verifies(cast, tmp_path, seed):
    morning = Morning(cast, seed)
    with patch("django.utils.timezone.now", lambda: morning.now):
        morning.play()
    auctions, held = list(morning.auctions("settled")), list(morning.held())
    assert len(auctions) == 3
    for auction in auctions:
        assert not near_misses(auction, held) and not crowded_cells(auction, held)
        cast.auction_id = auction.pk
        assert Forgery(cast, tmp_path).verify() == []
    radar = Radar(auctions[0].grid, [mission.winning_bid.flight for mission in held])
    for zone in NoFlyZone.objects.filter(lifted_at=None):
        assert not radar.inside(zone.as_zone().volume).any()

    # The morning had some of everything, and the radar would have seen the flights that gave way.
    assert all(
        morning.done[act] for act in ("book", "move", "hand_back", "priority", "again", "zone", "lift")
    )
    assert morning.done["airspace_taken"] and any(
        each.winning_bid.arrival > each.auction.ends_at for each in held
    )
    displaced = list(Mission.objects.filter(revocation__isnull=False, revocation__zone=None))
    assert any(crowded_cells(auction, held + displaced) for auction in auctions)

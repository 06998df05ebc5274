"""The people and the small auction that most tests share."""

import time
from datetime import timedelta
from unittest.mock import patch

from django.test import Client
from django.utils import timezone

from auction.accounts.models import Company, Role, User
from auction.airspace import Position, fly
from auction.market.clearing import heat, quotes, tasks
from auction.market.models import Auction, Enquiry, Hub, NoFlyZone
from auction.market.services import bidding, lifecycle
from auction.market.services.bidding import NewMission, Offer
from scenarios import sendai

PASSWORD = "a long test password"
REGION = dict(zip(("west", "south", "east", "north"), sendai.REGION, strict=True))

# Two hubs 1.5 km apart. Flights from both to MIDDLE at one time share its cell; those to NORTH and SOUTH meet nobody.
WEST_HUB = Position(140.8900, 38.2710)
EAST_HUB = Position(140.9070, 38.2710)
MIDDLE = Position(140.8985, 38.2710)
NORTH = Position(140.8900, 38.2770)
SOUTH = Position(140.9070, 38.2660)
IN_A_ZONE = Position(140.8826, 38.2600)


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.05)
    return outcome


def make_user(username, role, company=None, **fields):
    user = User(username=username, email=f"{username}@example.test", role=role, company=company, **fields)
    user.set_password(PASSWORD)
    user.save()
    return user


class Cast:
    """`operator` flies from the west hub and `rival` from the east; `outsider` is not admitted."""

    def __init__(self, url=None):
        self.url = url
        self.operator = self._operator("west-owner", "Westwind Couriers", "Westgate depot", WEST_HUB)
        self.rival = self._operator("east-owner", "Eastlight Freight", "Eastgate depot", EAST_HUB)
        self.outsider = make_user(
            "outsider", Role.OPERATOR, Company.objects.create(name="Elsewhere"), is_owner=True
        )
        self.admin = make_user("admin", Role.ADMIN)
        self.regulator = make_user("regulator", Role.REGULATOR)
        for zone in sendai.zones():
            NoFlyZone.objects.create(name=zone.name, volume=zone.volume.to_dict())
        self._next_start = timezone.now().replace(minute=0, second=0, microsecond=0) + timedelta(hours=3)
        self.open()

    def _operator(self, username, company_name, hub_name, at):
        company = Company.objects.create(name=company_name)
        Hub.objects.create(
            company=company, name=hub_name, lon=at.lon, lat=at.lat, radius_m=1000, status="approved"
        )
        return make_user(username, Role.OPERATOR, company, is_owner=True)

    def draft(self, **settings):
        """A draft for an hour that no earlier auction of the cast's sells."""
        starts, self._next_start = self._next_start, self._next_start + timedelta(hours=2)
        times = {
            "starts_at": starts,
            "ends_at": starts + timedelta(hours=1),
            "closes_at": timezone.now() + timedelta(hours=1),
        }
        companies = [self.operator.company, self.rival.company]
        return lifecycle.create_auction(
            self.admin,
            companies=companies,
            **{"name": "Morning", "heat_step": 1, **REGION, **times, **settings},
        )

    def open(self, **settings):
        """Open another auction, which becomes `self.auction`."""
        self.auction_id = lifecycle.open_auction(self.admin, self.draft(**settings).pk).pk
        return self.auction

    @property
    def auction(self):
        return Auction.objects.get(pk=self.auction_id)

    def path(self, rest=""):
        return f"/auctions/{self.auction_id}/{rest}"

    def flight(self, user, to=MIDDLE, minute=0):
        hub = user.company.hubs.order_by("pk").first()
        return fly((hub.position, to), self.auction.starts_at + timedelta(minutes=minute), height_m=75)

    def bid(self, user, value, to=MIDDLE, minute=0, name="Parcel"):
        hub = user.company.hubs.order_by("pk").first()
        new = NewMission(name, [Offer(self.flight(user, to, minute), value)], hub.pk)
        return bidding.place_missions(user, self.auction_id, [new])[0]

    def client(self, user=None, **options):
        client = Client(**options)
        if user:
            client.force_login(user)
        return client

    def catch_up(self, heat_slots=()):
        """Do the workers' tasks in this process, with the real solver."""
        with patch.object(tasks, "GATHERING_SECONDS", 0):
            tasks.clear(self.auction_id)
        for participant in self.auction.participants.all():
            tasks.bill(self.auction_id, participant.company_id)
        for enquiry in Enquiry.objects.filter(revision=None):
            quotes.answer(enquiry.pk)
        for slot in heat_slots:
            heat.refresh_slot(self.auction, slot)
        return self.auction

    def until_cleared(self):
        """Wait for the running service to give the newest revision its result and bills."""

        def cleared():
            auction = self.auction
            fresh = auction.result and auction.result.revision == auction.revision
            return (
                fresh and not auction.participants.exclude(bill__result=auction.result).exists() and auction
            )

        return eventually(cleared)

    def settle(self):
        lifecycle.close_auction(self.admin, self.auction_id)
        if not self.url:
            self.catch_up()
        eventually(lambda: self.auction.state == "settled")
        return self.auction

    def bill(self, user):
        return self.auction.participants.get(company=user.company).bill.amount

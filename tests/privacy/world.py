"""A city in which each of two companies has something of every kind to hide."""

import math
from dataclasses import dataclass
from datetime import timedelta

from django.contrib.auth.tokens import default_token_generator
from django.db.models import Sum
from django.utils import timezone
from django.utils.http import urlsafe_base64_encode

from auction.accounts import invitations, keys
from auction.accounts.models import Role, User
from auction.airspace import Position
from auction.market import aircraft
from auction.market.bookings import offering
from auction.market.bookings import services as booking_services
from auction.market.city import services as city_services
from auction.market.hubs import services as hub_services
from auction.market.models import Bid, Cap, Hub
from auction.market.models.sheet_imports import SheetImport
from auction.market.notices import tasks as notice_tasks
from auction.market.planning import drafts
from auction.market.previews import services as preview_services
from auction.market.schedules import services as schedule_services
from auction.market.schedules.calendars import Hours, set_calendar
from auction.market.services import caps, lifecycle, voiding
from auction.market.services.bidding import NewMission, Offer, place_missions
from auction.market.sheets import services as sheet_services
from auction.market.sheets.steps import advance
from auction.market.spoilers import tasks as spoiler_tasks
from tests.bookings.helpers import book, clear
from tests.cast import MIDDLE, NORTH, REGION, make_user
from tests.control.helpers import close, leave_unproven
from tests.files.operating import as_csv, row
from tests.formats.hills import slope_file
from tests.oversight.conftest import opened

HEAT_STEP = 1000  # unrounded, a cell's price would spell out a bid
ALONE_MINUTE, ALONE_SLOT = 36, 12
ZOOM = 17


@dataclass
class Side:
    """A company. `word` is in all that it names, and its values all end in `digits`."""

    user: User
    word: str
    digits: int
    alone: Position  # where only it flies
    wins_at: tuple[int, int]  # minutes at which it takes the middle
    loses_at: tuple[int, int]

    def yen(self, thousands):
        return thousands * 1000 + self.digits

    @property
    def tile(self):
        """The map tile over the place where it flies alone."""
        east = (self.alone.lon + 180) / 360
        south = (1 - math.asinh(math.tan(math.radians(self.alone.lat))) / math.pi) / 2
        return int(east * 2**ZOOM), int(south * 2**ZOOM)


def sides_of(cast):
    return [
        Side(cast.operator, "Zephyr", 417, Position(140.886713, 38.276329), (0, 9), (18, 27)),
        Side(cast.rival, "Quartz", 853, Position(140.910371, 38.266179), (18, 27), (0, 9)),
    ]


def place_bids(cast, sides):
    """Each side wins, loses, has a cap of its own and has a bid voided."""
    for side in sides:
        for index, minute in enumerate(side.wins_at):
            cast.bid(side.user, side.yen(7310 + 211 * index), minute=minute, name=f"{side.word}-winner")
    for side in sides:
        # Two at once, as a bill that rests on one losing bid is that bid's value.
        losers = [
            NewMission(f"{side.word}-loser", [Offer(cast.flight(side.user, minute=minute), side.yen(yen))])
            for minute, yen in zip(side.loses_at, (1230, 1357), strict=True)
        ]
        place_missions(side.user, cast.auction_id, losers)
        cast.bid(side.user, side.yen(4450), side.alone, ALONE_MINUTE, f"{side.word}-alone")
        voided = cast.bid(side.user, side.yen(3560), MIDDLE, 45, f"{side.word}-voided")
        voiding.void_bids(cast.admin, cast.auction_id, [voided.first_bid_id], reason=f"{side.word}-reason")
    named = [Cap(kind="missions", company=side.user.company, limit=side.yen(9870)) for side in sides]
    caps.set_caps(cast.admin, cast.auction_id, named, reason="Room for all")


def settle_and_revoke(cast, sides):
    auction = cast.settle()
    for side in sides:
        close(cast, side.alone, starts=auction.starts_at, ends=auction.ends_at)
    return cast.auction


def hand_back_and_book(cast, sides):
    """Each frees the way of the other's first loser, and flies once with priority."""
    for side in sides:
        clear(cast, side.user)
        book(
            cast,
            side.user,
            minute=side.wins_at[0] // 6 + 39,
            name=f"{side.word}-blood",
            reason=f"{side.word}-patient",
        )
        won = cast.auction.missions.filter(name=f"{side.word}-winner").first()
        booking_services.hand_back(side.user, cast.auction_id, won.pk)
    offering.refresh_offers(cast.auction_id)


def auction_secrets(auction, side):
    """What only the company and the authority may learn of an auction."""
    participant = auction.participants.get(company=side.user.company)
    missions = auction.missions.filter(company=side.user.company)
    return {
        *missions.values_list("name", flat=True),
        *Bid.objects.filter(mission__in=missions, booked=False).values_list("value", flat=True),
        *auction.caps.filter(company=side.user.company).values_list("limit", flat=True),
        participant.bill.amount,
        participant.winnings["value"],
        f"{side.word}-reason",
        str(side.alone.lon),
        side.user.company.name,
    }


def authority_secrets(auction):
    return {auction.result.value, *auction.result.bills.values_list("value_without", flat=True)}


class World:
    """`auctions` holds one in each state. `secrets` says what belongs to whom: a company's id, or None."""

    def __init__(self, cast):
        self.cast, self.sides = cast, sides_of(cast)
        self.secrets = {cast.outsider.company_id: {"Elsewhere"}, None: set()}
        self.aircraft_secrets = set()
        self.keys, self._belongings, self._bidding = {}, {}, {}
        for user in (cast.admin, cast.regulator):
            self._give_key(user, f"{user.username}-key")
        self._furnish(cast.outsider, "Umber", Position(140.851937, 38.251937))
        for side in self.sides:
            self._furnish(side.user, side.word, side.alone._replace(lon=round(side.alone.lon + 0.0101, 6)))
        self.auctions = {"draft": cast.draft()}
        self.auctions["paused"] = lifecycle.pause_auction(cast.admin, cast.auction_id, reason="A check")
        cast.open()
        cast.catch_up()
        leave_unproven(cast, gap=5)
        self.auctions["closed"] = cast.auction
        self._run_auction("settled")
        self._run_auction("open")
        notice_tasks.write_notices()
        self._city = self._city_things()

    def _give_key(self, user, name):
        key, self.keys[user] = keys.create_key(user, name, keys.scopes_open_to(user))
        keys.recognise(self.keys[user])  # the first use is noted, which is a write
        self._belongings[user] = {"key_id": key.pk}

    def _furnish(self, owner, word, place):
        company = owner.company
        self._give_key(owner, f"{word}-key")
        colleague = make_user(f"{word}-colleague", Role.OPERATOR, company, totp_secret="A" * 32)
        email = f"{word.lower()}-invited@example.test"
        invitation = invitations.invite(
            owner, email=email, role=Role.OPERATOR, company=company, language="en"
        )
        hub = hub_services.propose(owner, name=f"{word}-proposal", position=place, radius_m=500)
        winch_m = 20 + len(self.aircraft_secrets) + 0.4173
        aircraft.describe(owner, autopilot="ardupilot", winch_height_m=winch_m)
        self.aircraft_secrets.add(str(winch_m))
        self._belongings[owner] |= {"user_id": colleague.pk, "invitation_id": invitation.pk, "hub_id": hub.pk}
        self.secrets[company.pk] = {
            *company.hubs.values_list("name", flat=True),
            *(company.name, owner.username, colleague.username, email, f"{word}-key", str(place.lon)),
            str(winch_m),
        }

    def _run_auction(self, state):
        cast = self.cast
        cast.open(heat_step=HEAT_STEP)
        place_bids(cast, self.sides)
        for side in self.sides:
            self._bidding[state, side.user] = self._work_in_progress(side, state)
        auction = cast.catch_up(heat_slots=[0, ALONE_SLOT])
        if state == "settled":
            auction = settle_and_revoke(cast, self.sides)
            hand_back_and_book(cast, self.sides)
            self.secrets[None] |= {f"{side.word}-patient" for side in self.sides}
        self.auctions[state] = auction
        self.secrets[None] |= authority_secrets(auction)
        for side in self.sides:
            missions = auction.missions.filter(company=side.user.company)
            credit = missions.aggregate(yen=Sum("revocation__credit"))["yen"]
            self.secrets[side.user.company_id] |= {
                *auction_secrets(auction, side),
                *missions.values_list("first_bid__receipt", flat=True),
                *(f"{side.word}-draft", f"{side.word}-sheet", "prices on tile {}/{}".format(*side.tile)),
                *([credit] if credit else []),
            }
            # Have the workers' answers ready, so that the authority's pages are full.
            opened(cast.client(cast.regulator), cast.path(f"oversight/payments/{side.user.company_id}/"))
        spoiler_tasks.check(auction.pk)

    def _work_in_progress(self, side, state):
        cast, user, auction = self.cast, side.user, self.cast.auction
        hub = user.company.hubs.get(status=Hub.Status.APPROVED)
        rows = [row(cast, f"{side.word}-sheet", MIDDLE, minute=50, hub=hub.name)]
        sheet = sheet_services.upload(user, auction.pk, as_csv(rows))
        day = auction.starts_at.astimezone(auction.zone).date()
        day_sheet = sheet_services.upload_for_day(user, day, as_csv(rows))
        while advance(sheet.pk) or advance(day_sheet.pk):
            pass
        assert SheetImport.objects.get(pk=sheet.pk).state == "checked"
        losing = auction.missions.filter(name=f"{side.word}-loser").first()
        winning = auction.missions.filter(name=f"{side.word}-winner").last()
        return {
            "company_id": user.company_id,
            "bidder": user.company_id,  # whose signature a planned flight carries
            "base_id": hub.pk,
            "base": hub.position,
            "mission_id": (winning if state == "settled" else losing).pk,
            "lost_id": losing.pk,
            "bid_id": losing.first_bid_id,
            "draft_id": drafts.save_draft(user, auction, {"name": f"{side.word}-draft"}).pk,
            "sheet_id": sheet.pk,
            "day_sheet_id": day_sheet.pk,
            "x": side.tile[0],
            "y": side.tile[1],
            "alone": Position(*(round(degrees, 5) for degrees in side.alone)),  # replies may repeat it
        }

    def _city_things(self):
        cast, auction = self.cast, self.auctions["open"]
        forgetful = make_user("forgetful", Role.REGULATOR)
        week = timedelta(days=7) // timedelta(minutes=1)
        hours = Hours(first_day=timezone.localdate() + timedelta(days=30))
        calendar = set_calendar(
            cast.admin, None, hours, name="Days", companies=[], allow_clashes=True, **REGION
        )
        schedule = schedule_services.repeat_auction(
            cast.admin, self.auctions["paused"].pk, every_minutes=week, bidding_minutes=30
        )
        later = timezone.now() + timedelta(days=30)
        return {
            "zone_id": close(cast, NORTH, "Next month's festival", starts=later).pk,
            "schedule_id": schedule.pk,
            "calendar_id": calendar.pk,
            "outsider_id": cast.outsider.company_id,
            "model_id": city_services.import_elevation_model(
                cast.admin, slope_file(), name="Slope", credit="", geoid_offset_m=40
            ).pk,
            "preview_id": preview_services.ask_for_preview(cast.admin, auction.pk, [], varied=None).pk,
            "invitation_token": invitations.admin_link("newcomer@example.test").split("/")[-2],
            "uid": urlsafe_base64_encode(str(forgetful.pk).encode()),
            "token": default_token_generator.make_token(forgetful),
            **{
                "slot": ALONE_SLOT,
                "layer": 0,
                "z": ZOOM,
                "number": 3,
                "extension": "xlsx",
                "format_key": "kml",
            },
        }

    def things_of(self, user, state):
        """What an address or a form can name: the user's own things, and the rival's where it has none."""
        rival, bidding_state = self.cast.rival, "settled" if state == "settled" else "open"
        bidder = user if (bidding_state, user) in self._bidding else rival
        return {
            **self._city,
            **self._belongings[rival],
            **self._belongings.get(user, {}),
            **self._bidding[bidding_state, bidder],
            "auction_id": self.auctions[state].pk,
            "auction": self.auctions[state],
        }

    def hidden_from(self, user):
        if user and not user.is_operator:
            return set()
        own = self.secrets[user.company_id] if user else set()
        return set().union(*self.secrets.values()) - own

"""Putting a scenario into the market, through the same services as people use."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import chain, count
from typing import Any

from django.db import transaction
from django.utils import timezone

from auction.accounts.models import Company, Role, User
from auction.core.errors import Refusal
from auction.market.models import Auction, Cap, Hub, NoFlyZone
from auction.market.planning import wishes
from auction.market.presets import CITY
from auction.market.selectors import access
from auction.market.services import bidding, caps, lifecycle
from auction.market.services.bidding import NewMission, Offer
from scenarios import busy_hour, generator, sendai
from scenarios.generator import Spec

# The study calls its operators A, B and C.
COMPANY_NAMES = {letter: f"Operator {letter}" for letter in sendai.OPERATORS}
# Mail to the demo's simulated operators would bury the newcomer's own in the mail folder.
UNMAILED = ("operator-a", "operator-b")
# Few enough that their flights are still remembered from planning when they are bid.
WISHES_PER_BATCH = 25


def study_operators() -> dict[str, User]:
    """A company and its owner for each of the study's operators. Nobody can sign in until given a password."""
    users = {}
    for letter, name in COMPANY_NAMES.items():
        company, _created = Company.objects.get_or_create(name=name)
        users[letter] = ensure_user(f"operator-{letter.lower()}", Role.OPERATOR, company)
    return users


def ensure_user(username: str, role: Role, company: Company | None = None) -> User:
    user = User.objects.filter(username=username, role=role, company=company).first()
    if user is None:
        email = "" if username in UNMAILED else f"{username}@example.invalid"
        user = User(username=username, email=email, role=role, company=company, is_owner=company is not None)
        user.set_unusable_password()
        user.save()
    return user


def next_free_hour(after: datetime) -> datetime:
    """The first whole hour from `after` on that no earlier auction sells."""
    latest = Auction.objects.exclude(state__in=["draft", "cancelled"]).order_by("ends_at").last()
    free = max(after, latest.grid.ends) if latest else after
    hour = free.replace(minute=0, second=0, microsecond=0)
    return hour if hour == free else hour + timedelta(hours=1)


def load(
    spec: Spec,
    seed: int,
    *,
    open_for: timedelta,
    cap_percent: Decimal | None = None,
    with_missions: bool = True,
) -> Auction:
    """Open an auction on one of the paper's scenarios. All of it is stored, or none."""
    starts = _first_departure(open_for)
    scenario = generator.build(spec, seed, starts)
    settings = sendai.EDGES | {
        "cell_m": spec.cell_m,
        "layer_m": generator.CEILING_M,
        "slot_seconds": generator.SLOT_SECONDS,
        "starts_at": starts,
        "ends_at": starts + timedelta(hours=spec.hours),
        "pad_movements": spec.pad_movements,
    }
    with transaction.atomic():
        auction, hubs = _open(spec, settings, open_for, cap_percent)
        for letter, user in study_operators().items() if with_missions else ():
            missions = [new_mission(m, hubs[m.hub].pk) for m in scenario.missions if m.operator == letter]
            for start in range(0, len(missions), bidding.MAX_MISSIONS_PER_BATCH):
                bidding.place_missions(
                    user, auction.pk, missions[start : start + bidding.MAX_MISSIONS_PER_BATCH]
                )
    auction.refresh_from_db()
    return auction


def load_busy_hour(
    seed: int,
    *,
    open_for: timedelta,
    cap_percent: Decimal | None = None,
    operators: Collection[str] = sendai.OPERATORS,
    starts: datetime | None = None,
    rules: Mapping[str, Any] = CITY,
) -> Auction:
    """Open an auction on the city preset, with these operators' wishes. All of it is stored, or none."""
    settings = busy_hour.settings(starts or _first_departure(open_for), rules)
    with transaction.atomic():
        auction, _hubs = _open(busy_hour.DEMAND, settings, open_for, cap_percent)
        place_busy_hour(auction, seed, operators)
    auction.refresh_from_db()
    return auction


def place_busy_hour(auction: Auction, seed: int, operators: Collection[str]) -> None:
    demand, users = busy_hour.missions(seed) if operators else [], study_operators()
    for letter in operators:
        own = [mission for mission in demand if mission.hub.operator == letter]
        for start in range(0, len(own), WISHES_PER_BATCH):
            place_wishes(users[letter], auction, own[start : start + WISHES_PER_BATCH])


def place_wishes(user: User, auction: Auction, missions: Iterable[busy_hour.Mission]) -> None:
    """Bid on each that has a way to fly. A mission's name is its key, so none is bid twice."""
    hubs = {hub.name: hub for hub in access.hubs(user, auction)}
    planned = []
    for mission in missions:
        if hub := hubs.get(mission.hub.name):
            wish = mission.wish(hub, auction)
            with suppress(Refusal):
                offers = wishes.plan(user, auction, wish)
                planned.append(NewMission(mission.name, offers, hub.pk, wish.delay_cost, key=mission.name))
    if planned:
        bidding.place_missions(user, auction.pk, planned)


def _first_departure(open_for: timedelta) -> datetime:
    return next_free_hour(timezone.now() + open_for + timedelta(minutes=10))


def _open(
    spec: Spec, settings: Mapping[str, Any], open_for: timedelta, cap_percent: Decimal | None
) -> tuple[Auction, dict[sendai.Hub, Hub]]:
    users = study_operators()
    for zone in sendai.zones():
        if not NoFlyZone.objects.filter(name=zone.name, lifted_at=None).exists():
            NoFlyZone.objects.create(name=zone.name, volume=zone.volume.to_dict())
    hubs = {hub: _stored_hub(hub, users[hub.operator]) for hub in generator.open_hubs(spec)}
    auction = lifecycle.create_auction(
        None,
        companies=[user.company for user in users.values() if user.company],
        name=unused_name(f"Sendai, Model {spec.model}"),
        time_zone=sendai.TIME_ZONE,
        closes_at=timezone.now() + open_for,
        **settings,
    )
    auction.hubs.set(hubs.values())
    if cap_percent is not None:
        caps.set_caps(None, auction.pk, [Cap(kind=Cap.Kind.CELL_SHARE, percent=cap_percent)])
    return lifecycle.open_auction(None, auction.pk), hubs


def new_mission(mission: generator.Mission, hub_id: int) -> NewMission:
    offers = [Offer(alternative.trajectory, alternative.value) for alternative in mission.alternatives]
    return NewMission(mission.name, offers, hub_id)


def _stored_hub(hub: sendai.Hub, owner: User) -> Hub:
    place = {"company": owner.company, "name": hub.name, "lon": hub.position.lon, "lat": hub.position.lat}
    found = Hub.objects.filter(**place, status=Hub.Status.APPROVED).first()
    return found or Hub.objects.create(**place, radius_m=round(hub.radius_m), status=Hub.Status.APPROVED)


def unused_name(stem: str) -> str:
    taken = set(Auction.objects.values_list("name", flat=True))
    names = chain([stem], (f"{stem} ({number})" for number in count(2)))
    return next(name for name in names if name not in taken)

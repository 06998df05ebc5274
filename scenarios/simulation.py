"""Simulated operators. They see what a person at the desk would, and use the same services."""

from contextlib import suppress
from random import Random

from auction.accounts.models import User
from auction.airspace import AirspaceError
from auction.core.errors import Refusal
from auction.market.models import Auction, Mission
from auction.market.selectors import access
from auction.market.services import bidding, raising
from auction.market.skies import sky_of
from scenarios import generator, sendai
from scenarios.loading import new_mission

NEW_MISSION_SHARE = 0.25
RAISE_YEN = (2, 25)
HIGHEST_VALUE = 200


def act(operator: User, auction: Auction, rng: Random) -> None:
    """Raise a losing mission or bid for a new one. A refusal, as at the close, is simply the end of the turn."""
    losing = access.missions(operator, auction).filter(
        standing=Mission.Standing.LOSING, value__lt=HIGHEST_VALUE
    )
    candidates = list(losing.values_list("pk", "value"))
    with suppress(Refusal, AirspaceError):
        if candidates and rng.random() >= NEW_MISSION_SHARE:
            mission_id, value = rng.choice(candidates)
            raising.raise_missions(operator, auction.pk, {mission_id: value + rng.randint(*RAISE_YEN)})
        elif hubs := list(access.hubs(operator, auction)):
            hub = rng.choice(hubs)
            site = sendai.Hub(
                hub.name, str(operator.company_id), hub.position, hub.radius_m, daily_missions=0
            )
            mission = generator.random_mission(sky_of(auction), site, rng)
            bidding.place_missions(operator, auction.pk, [new_mission(mission, hub.pk)])

"""Simulated operators. They see what a person at the desk would, and use the same services."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from random import Random

from auction.accounts.models import User
from auction.airspace import AirspaceError
from auction.core.errors import Refusal
from auction.market.models import Auction, Mission
from auction.market.selectors import access
from auction.market.services import bidding, raising
from auction.market.skies import sky_of
from scenarios import busy_hour, generator, loading, sendai

NEW_MISSION_SHARE = 0.25
RAISE_YEN = (2, 25)
HIGHEST_VALUE = 200
WISHES_PER_TURN = 10


class Operator:
    """Plays one of the study's operators. A refusal, as at the close, is simply the end of its turn."""

    def __init__(self, user: User, letter: str, rng: Random) -> None:
        self.user, self.letter, self.rng = user, letter, rng
        self._to_come: dict[int, Iterator[busy_hour.Mission]] = {}

    def act(self, auction: Auction) -> None:
        """With pad columns it bids its part of the busy hour, then only raises. Otherwise it mixes the two."""
        with suppress(Refusal, AirspaceError):
            if not auction.pad_columns:
                if self.rng.random() < NEW_MISSION_SHARE or not self._raise(auction, scale=1):
                    self._bid_at_random(auction)
            elif arriving := list(islice(self._wishes(auction), WISHES_PER_TURN)):
                loading.place_wishes(self.user, auction, arriving)
            else:
                self._raise(auction, scale=busy_hour.MEDIAN_VALUE // generator.FULL_VALUE)

    def _wishes(self, auction: Auction) -> Iterator[busy_hour.Mission]:
        """After a restart it goes on from as many missions as it has."""
        if auction.pk not in self._to_come:
            own = [
                mission for mission in busy_hour.missions(auction.pk) if mission.hub.operator == self.letter
            ]
            self._to_come[auction.pk] = iter(own[access.missions(self.user, auction).count() :])
        return self._to_come[auction.pk]

    def _raise(self, auction: Auction, scale: int) -> bool:
        losing = access.missions(self.user, auction).filter(
            standing=Mission.Standing.LOSING, value__lt=HIGHEST_VALUE * scale
        )
        if candidates := list(losing.values_list("pk", "value")):
            mission_id, value = self.rng.choice(candidates)
            raised = value + scale * self.rng.randint(*RAISE_YEN)
            raising.raise_missions(self.user, auction.pk, {mission_id: raised})
        return bool(candidates)

    def _bid_at_random(self, auction: Auction) -> None:
        if hubs := list(access.hubs(self.user, auction)):
            hub = self.rng.choice(hubs)
            site = sendai.Hub(
                hub.name, str(self.user.company_id), hub.position, hub.radius_m, daily_missions=0
            )
            mission = generator.random_mission(sky_of(auction), site, self.rng)
            bidding.place_missions(self.user, auction.pk, [loading.new_mission(mission, hub.pk)])

"""What a company's caps leave it after settlement. Priority flights are outside them."""

from auction.airspace import Claim
from auction.market.models import Auction
from auction.market.selectors.held import held_bids
from auction.market.services.caps import book_caps
from auction.mechanism import Cap


class Allowance:
    def __init__(self, auction: Auction, company_id: int, moving: int | None = None) -> None:
        winnings = auction.participants.get(company=company_id).winnings
        limits = {str(cap["id"]): cap["limit"] for cap in winnings.get("caps", ())}
        self._left: list[tuple[Cap, int]] = []
        if not limits:
            return
        own = held_bids(auction).filter(mission__company=company_id).exclude(mission__booking__priority=True)
        held = [set(cells) for mission, cells in own.values_list("mission", "cells") if mission != moving]
        for cap_id, stated in book_caps(auction).items():
            if cap_id in limits:
                cap = Cap.from_dict(stated)
                self._left.append((cap, limits[cap_id] - sum(map(cap.use, held))))

    def covers(self, claim: Claim) -> bool:
        return all(cap.use(claim.cells) <= left for cap, left in self._left)

"""The log's events in plain words."""

from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from auction.market.models import Auction, Cap

ACTIONS = {
    "auction.created": gettext_lazy("Auction drafted"),
    "auction.edited": gettext_lazy("Draft edited"),
    "caps.drafted": gettext_lazy("Caps drafted"),
    "auction.opened": gettext_lazy("Bidding opened"),
    "bid.placed": gettext_lazy("Bids placed"),
    "bid.raised": gettext_lazy("Bids raised"),
    "bid.voided": gettext_lazy("Bids voided"),
    "caps.changed": gettext_lazy("Caps changed"),
    "cells.closed": gettext_lazy("No-fly zone added"),
    "airspace.changed": gettext_lazy("Airspace on sale changed"),
    "airspace.updated": gettext_lazy("Airspace changed after settlement"),
    "wait.began": gettext_lazy("Waiting for an earlier auction"),
    "wait.ended": gettext_lazy("Earlier auction over"),
    "company.admitted": gettext_lazy("Company admitted"),
    "pads.changed": gettext_lazy("Pad reserved for a new hub"),
    "calendar.set": gettext_lazy("Calendar saved"),
    "calendar.stopped": gettext_lazy("Calendar stopped"),
    "hub.joined": gettext_lazy("Hub added"),
    "auction.extended": gettext_lazy("Bidding extended"),
    "auction.paused": gettext_lazy("Bidding paused"),
    "auction.resumed": gettext_lazy("Bidding resumed"),
    "auction.closed": gettext_lazy("Bidding closed"),
    "auction.cancelled": gettext_lazy("Auction cancelled"),
    "gap.accepted": gettext_lazy("Best result found accepted"),
    "auction.settled": gettext_lazy("Auction settled"),
    "zone.added": gettext_lazy("No-fly zone added after settlement"),
    "flights.revoked": gettext_lazy("Flights revoked"),
    "flight.booked": gettext_lazy("Flight booked"),
    "flight.moved": gettext_lazy("Flight moved"),
    "flight.handed_back": gettext_lazy("Flight handed back"),
}


def with_titles(auction: Auction, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Gives each event a `title` and, where its data is at hand, a `summary`."""
    companies = {str(pk): name for pk, name in auction.companies.values_list("pk", "name")}
    for row in rows:
        row["title"] = ACTIONS.get(row["action"], row["action"])
        row["summary"] = (
            _summary(row["action"], row["data"], companies, auction.flight_fee) if row.get("data") else ""
        )
    return rows


def _summary(action: str, data: dict[str, Any], companies: dict[str, str], fee: int) -> str:
    match action:
        case "bid.placed":
            return _bids([bid["value"] for bid in data["bids"]])
        case "bid.raised":
            return _bids(list(data["values"].values()))
        case "bid.voided":
            return _("Bid numbers: %(bids)s") % {"bids": ", ".join(data["bids"])}
        case "caps.changed":
            return "; ".join(_cap(cap, companies) for cap in data["caps"].values()) or _(
                "No cap is in force."
            )
        case "cells.closed" | "zone.added":
            return ", ".join(zone["name"] for zone in data["zones"])
        case "airspace.changed" | "airspace.updated":
            return _airspace(data)
        case "hub.joined" | "company.admitted" | "wait.began" | "wait.ended":
            return data["name"]
        case "gap.accepted":
            return _("Within ¥%(gap)s of the best") % {"gap": f"{data['gap']:,}"}
        case "auction.settled":
            paid = sum(payment["amount"] for payment in data["payments"].values())
            amounts = {"value": f"{data['value'] + fee * len(data['winners']):,}", "paid": f"{paid:,}"}
            return _("Value ¥%(value)s, payments ¥%(paid)s") % amounts
        case "flight.booked" if "priority" in data:
            return _("“%(name)s”, with priority: %(reason)s") % (data | data["priority"])
        case "flight.booked":
            return _("“%(name)s”, for a fee of ¥%(fee)s") % (data | {"fee": f"{data['fee']:,}"})
        case "flight.moved" | "flight.handed_back":
            return data["name"]
        case "flights.revoked":
            credit = sum(flight["credit"] for flight in data["flights"])
            return _("Credit of ¥%(credit)s") % {"credit": f"{credit:,}"}
    return ""


def _airspace(data: dict[str, Any]) -> str:
    if data["lifted"]:
        return _("Lifted: %(zones)s") % {"zones": ", ".join(zone["name"] for zone in data["lifted"])}
    counts = {"sold": f"{len(data['sold']):,}", "freed": f"{len(data['freed']):,}"}
    return _("Cells taken by flights of other auctions: %(sold)s. Cells freed: %(freed)s.") % counts


def _cap(cap: dict[str, Any], companies: dict[str, str]) -> str:
    return _("%(kind)s: at most %(limit)s (%(company)s)") % {
        "kind": Cap.Kind(cap["kind"]).label,
        "limit": f"{cap['percent']:g}%" if "percent" in cap else f"{cap['limit']:,}",
        "company": companies[cap["bidder"]] if "bidder" in cap else _("each company"),
    }


def _bids(values: list[int]) -> str:
    sentence = ngettext("%(count)s bid at ¥%(most)s", "%(count)s bids, up to ¥%(most)s", len(values))
    return sentence % {"count": len(values), "most": f"{max(values):,}"}

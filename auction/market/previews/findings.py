"""What a preview's figures come to. A finding is stored as a code with its facts, and worded for each reader."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext_lazy as _

MANY_FLIGHTS = 0.05  # of those flown
LITTLE_HELP = 0.1  # of the flights lost

Finding = dict[str, Any]

SENTENCES = {
    "share_granted": _(
        "A cap of %(limit)s missions for each company does it: the largest share of flights is then %(share)s%%."
    ),
    "share_met": _(
        "No cap on each company's missions is needed: without one, the largest share of flights is %(share)s%%."
    ),
    "too_few_companies": _(
        "No cap can do it. Companies bidding: %(companies)s. One of them always has at least %(share)s%% of the flights."
    ),
    "share_not_found": _(
        "None of the caps tried does it: the largest share of flights never fell below %(share)s%%."
    ),
    "no_change": _("The same flights would win as now."),
    "not_binding": _(
        "Cap %(cap)s limits nobody: it allows %(limit)s, and no company has more than %(most)s."
    ),
    "cell_share_not_binding": _(
        "Cap %(cap)s limits nobody so far: it allows up to %(limit)s cells, and no company has more than %(most)s. "
        "It is a share of all the cells on sale, most of which are never sold. "
        "To limit a share of flights, let the preview find the cap."
    ),
    "helps_nobody": _("This helps nobody: no company gains flights to speak of. Flights lost: %(lost)s."),
    "helps_little": _(
        "This costs far more than it helps. Flights lost: %(lost)s. Flights that other companies gain: %(gained)s."
    ),
    "revenue_collapses": _(
        "Revenue collapses from ¥%(before)s to ¥%(after)s. Bills come from competition, and a company "
        "at its cap no longer competes."
    ),
}


def worded(finding: Finding) -> dict[str, str]:
    facts = {name: f"{fact:,}" for name, fact in finding.items() if name != "code"}
    return {"code": finding["code"], "message": SENTENCES[finding["code"]] % facts}


def not_binding(number: int, kind: str, limit: int, most: int) -> Finding:
    code = "cell_share_not_binding" if kind == "cell_share" else "not_binding"
    return {"code": code, "cap": number, "limit": limit, "most": most}


def harms(before: dict[str, Any], after: dict[str, Any], noise: dict[str, int]) -> Iterator[Finding]:
    """Only those that stand clear of the search's noise."""
    pairs = zip(before["companies"], after["companies"], strict=True)
    gained = sum(max(0, now["flights"] - was["flights"]) for was, now in pairs)
    lost = before["flights"] - after["flights"] + gained
    if lost - gained > max(noise["flights"], MANY_FLIGHTS * before["flights"]):
        if gained <= noise["flights"]:
            yield {"code": "helps_nobody", "lost": lost - gained}
        elif gained <= LITTLE_HELP * lost:
            yield {"code": "helps_little", "lost": lost, "gained": gained}
    if before["revenue"] - after["revenue"] > max(noise["yen"], after["revenue"]):
        yield {"code": "revenue_collapses", "before": before["revenue"], "after": after["revenue"]}

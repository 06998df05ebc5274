"""What an admin is told about caps: a preview, and warnings on those in force."""

from typing import Any

from auction.accounts.models import Role, User
from auction.accounts.roles import require_admin
from auction.market.models import Auction, Cap
from auction.market.models.previews import CapPreview
from auction.market.previews import findings
from auction.market.selectors import access
from auction.market.skies import sky_of


def cap_preview(viewer: User, auction: Auction, preview_id: int) -> dict[str, Any]:
    require_admin(viewer)
    preview = access.one(CapPreview.objects.filter(auction=auction).select_related("result"), preview_id)
    stored = (
        preview.outcome or {}
    )  # one from database format 1 has no findings or bills, and must be asked again
    return {
        "id": preview.pk,
        "revision": preview.result.revision,
        "finished": preview.finished,
        "outcome": stored | {"findings": list(map(findings.worded, stored["findings"]))}
        if "findings" in stored
        else None,
        "kind": None if preview.varied is None else preview.caps[preview.varied]["kind"],
        "curve": preview.curve,
    }


def cap_warnings(viewer: User, auction: Auction) -> list[str]:
    """On each share of all cells that nobody has half used, as it is easily taken for a share of flights."""
    if viewer.role != Role.ADMIN:
        return []
    held = {
        company: won.get("cells", 0)
        for company, won in auction.participants.values_list("company", "winnings")
    }
    warnings = []
    for number, cap in enumerate(auction.caps.all(), 1):
        if cap.kind == Cap.Kind.CELL_SHARE:
            on_sale = sky_of(auction).cells_on_sale if auction.airspace_id else auction.grid.size
            limit = int(on_sale * (cap.percent or 0) // 100)
            most = held.get(cap.company_id, 0) if cap.company_id else max(held.values(), default=0)
            if 2 * most < limit:
                warnings.append(
                    findings.worded(findings.not_binding(number, cap.kind, limit, most))["message"]
                )
    return warnings

"""Lists are paged by the last id seen, so rows added meanwhile neither repeat nor hide others."""

from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet
from pydantic import BaseModel, Field

from auction.market.selectors.access import MAX_ID


class Paging(BaseModel):
    after: int = Field(0, ge=0, le=MAX_ID, description="The `next` of the page before.")
    limit: int = Field(100, ge=1, le=500)

    def of(
        self, rows: QuerySet[Any, Any], show: Callable[[Any], Any] = lambda row: row, *, by: str = "id"
    ) -> dict[str, Any]:
        found = list(rows.filter(**{f"{by}__gt": self.after}).order_by(by)[: self.limit + 1])
        shown = found[: self.limit]
        more = len(found) > self.limit
        return {"items": [show(row) for row in shown], "next": getattr(shown[-1], by) if more else None}

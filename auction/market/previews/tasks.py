"""Working out, for an admin, what other caps would do."""

from collections.abc import Callable

from auction.market import broker
from auction.market.models.previews import CapPreview
from auction.market.previews import solving

PREVIEW_LEASE_SECONDS = 300


@broker.task("market.preview")
def preview(preview_id: int) -> None:
    with broker.lease(f"preview:{preview_id}", PREVIEW_LEASE_SECONDS) as held:
        if held:
            solving.work_out(preview_id)


def wake_previews() -> None:
    for preview_id in CapPreview.objects.filter(finished=False).values_list("pk", flat=True):
        if broker.first_in(5, f"chase-preview:{preview_id}"):
            broker.wake(preview, preview_id)


CHORES: list[Callable[[], None]] = [wake_previews]

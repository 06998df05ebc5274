"""Every socket route as every role, on the running service."""

import json
from contextlib import ExitStack

import pytest
from django.conf import settings
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from auction.accounts import keys
from tests.privacy.table import SOCKETS
from tests.privacy.walking import found_in, session_of
from tests.privacy.world import (
    HEAT_STEP,
    auction_secrets,
    authority_secrets,
    place_bids,
    settle_and_revoke,
    sides_of,
)

pytestmark = pytest.mark.stack


def passes(cast):
    yield "stranger", {}
    for role in ("operator", "rival", "outsider", "admin", "regulator"):
        user = getattr(cast, role)
        yield role, {"Cookie": f"{settings.SESSION_COOKIE_NAME}={session_of(cast, user)}"}
        yield role, {"Authorization": f"Bearer {keys.create_key(user, 'Listener', ['read'])[1]}"}


def heard_up_to(socket, stamp):
    heard = [socket.recv(60)]
    while json.loads(heard[-1]).get("stamp", 0) < stamp:
        heard.append(socket.recv(60))
    return "\n".join(heard)


def test_each_role_hears_what_the_table_allows_and_nothing_that_is_anothers(live):
    live.open(heat_step=HEAT_STEP)
    sides, listeners = sides_of(live), []
    rival_id = live.rival.company_id
    with ExitStack() as stack:
        for role, headers in passes(live):
            for pattern, who in SOCKETS.items():
                path = pattern.replace("<int:auction_id>", str(live.auction_id))
                address = f"{live.url.replace('http', 'ws')}/{path}?company={rival_id}"
                options = {"additional_headers": headers, "origin": live.url, "max_queue": None}
                if role in who:
                    listeners.append((role, stack.enter_context(connect(address, proxy=None, **options))))
                else:
                    with pytest.raises(InvalidStatus, match="403"):
                        connect(address, proxy=None, **options)
        place_bids(live, sides)
        auction = settle_and_revoke(live, sides)
        heard = [(role, heard_up_to(socket, auction.stamp)) for role, socket in listeners]

    own = {
        role: auction_secrets(auction, side) for role, side in zip(("operator", "rival"), sides, strict=True)
    }
    everything = authority_secrets(auction).union(*own.values())
    for role, text in heard:
        entitled = own.get(role, everything)
        assert found_in(text, everything - entitled) == set(), role
        # A company is not told its own name, and a voided bid may have gone before any update.
        assert len(entitled - found_in(text, entitled)) <= 2, role

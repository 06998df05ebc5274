import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.api.program import Program
from tests.cast import MIDDLE

EXAMPLE = Path(__file__).parents[2] / "docs/examples/bid.py"


@pytest.mark.stack
def test_the_example_client_quotes_bids_follows_and_fetches_its_award(live):
    live.bid(live.rival, 400)
    command = [sys.executable, EXAMPLE, live.url, str(MIDDLE.lon), str(MIDDLE.lat), "900"]
    environment = os.environ | {"AUCTION_KEY": Program(live, live.operator).secret}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as client:
        try:
            before = list(iter(lambda: client.stdout.readline() or "winning\n", "winning\n"))
            live.settle()
            after = client.communicate(timeout=60)[0].splitlines()
        finally:
            client.kill()
    assert client.returncode == 0
    receipt = live.auction.missions.get(company=live.operator.company).winning_bid.receipt
    assert before[:2] == ["401 yen would win now\n", f"receipt {receipt}\n"]
    assert after[-2].startswith("fly at ")
    assert after[-1] == "bill 400 yen"

"""Bid for one delivery, follow it live, and print the award. Needs `pip install websockets`.

AUCTION_KEY=sky_... python bid.py http://127.0.0.1:8000 LONGITUDE LATITUDE YEN
"""

import json
import os
import sys
import time
import uuid
from urllib.error import HTTPError
from urllib.request import Request, urlopen

from websockets.exceptions import WebSocketException
from websockets.sync.client import connect

site, lon, lat, yen = sys.argv[1:]
KEY = {"Authorization": f"Bearer {os.environ['AUCTION_KEY']}"}


def call(path, body=None):
    """Every try carries the same idempotency key, so a lost reply never bids twice."""
    headers = KEY | {"Content-Type": "application/json", "Idempotency-Key": str(uuid.uuid4())}
    request = Request(f"{site}/api/v1{path}", body and json.dumps(body).encode(), headers)
    for _ in range(10):
        try:
            with urlopen(request, timeout=60) as reply:
                return json.load(reply)
        except HTTPError as refusal:
            wait = int(refusal.headers.get("Retry-After", 2))
            if (refusal.code < 500 and refusal.code != 429) or wait > 60:
                sys.exit(json.load(refusal)["error"]["message"])
            time.sleep(wait)
        except OSError:
            time.sleep(2)
    sys.exit("The service does not answer.")


def updates(path):
    """Every change, with no gap, across lost messages and lost connections."""
    stamp = 0
    while True:
        try:
            with connect(f"ws{site.removeprefix('http')}/ws{path}/", additional_headers=KEY) as socket:
                update = call(f"{path}/feed?since={stamp}")
                while True:
                    if update["type"] == "update" and update["stamp"] > stamp:
                        if update["since"] > stamp:
                            update = call(f"{path}/feed?since={stamp}")
                        stamp = update["stamp"]
                        yield update
                    update = json.loads(socket.recv())
        except (WebSocketException, OSError):
            call("/me")  # stops here if the key was revoked
            time.sleep(2)


auction = (call("/auctions?state=open")["items"] or sys.exit("No auction is open."))[0]
path = f"/auctions/{auction['id']}"
hub = call(f"/hubs?auction={auction['id']}")["items"][0]
destination = {"lon": float(lon), "lat": float(lat)}
wish = {"hub": hub["id"], "destination": destination, "departure": auction["starts_at"], "value": int(yen)}

bids = call(f"{path}/plans", wish)["bids"]
quote = call(f"{path}/quotes", {"paths": [{"flight": bids[0]["flight"]}]})["quotes"][0]
print(f"{quote['price']} yen would win now")

# Bid the true value whatever the quote: rivals' bids, not yours, set the bill.
receipt = call(f"{path}/missions", {"missions": [{"name": "Parcel", "hub": hub["id"], "bids": bids}]})
mission_id = receipt["missions"][0]["id"]
print(f"receipt {receipt['receipt']}")

for update in updates(path):
    for mission in update["missions"]:
        if mission["id"] == mission_id:
            print(mission["standing"], flush=True)
    if update["auction"]["state"] in ("settled", "cancelled"):
        break

awards = call(f"{path}/awards?after={mission_id - 1}&limit=1")
for award in awards["items"]:
    if award["mission"] == mission_id and not award["revoked"]:
        print(f"fly at {award['bid']['departure']} in {len(award['operational_intent']['volumes'])} volumes")
print(f"bill {awards['bill']['amount']} yen")

"""Records, and the ways in which somebody might doctor one."""

import io
import json

from django.core.management import call_command
from django.core.management.base import CommandError

from auction.market.events.replay import FIRST_HASH, chain


class Forgery:
    """An exported record whose events can be edited as plain data."""

    def __init__(self, cast, folder):
        self.path = folder / "record.json"
        call_command("export_record", cast.auction_id, self.path, stdout=io.StringIO())
        self.document = json.loads(self.path.read_text())
        self.events = [{**json.loads(link["body"]), "hash": link["hash"]} for link in self.document["events"]]

    def event(self, action, index=0):
        return [event for event in self.events if event["action"] == action][index]

    def data(self, action, index=0):
        return self.event(action, index)["data"]

    def drop(self, event, *, renumber=False):
        self.events.remove(event)
        for later in self.events[event["number"] - 1 :] if renumber else ():
            later["number"] -= 1
            later["revision"] -= event["action"].startswith("bid.")

    def verify(self, *options, rechain=False):
        """The faults that `verify_record` names. With `rechain`, every hash is first made to fit."""
        links, latest = [], FIRST_HASH
        for event in self.events:
            body = json.dumps({key: event[key] for key in event if key != "hash"}, separators=(",", ":"))
            latest = chain(latest, body)
            links.append({"hash": latest if rechain else event["hash"], "body": body})
        last_hash = latest if rechain else self.document["last_hash"]
        self.path.write_text(json.dumps({**self.document, "events": links, "last_hash": last_hash}))
        status, self.output = run_verify(self.path, *options)
        faults = [
            line.removeprefix("FAULT ") for line in self.output.splitlines() if line.startswith("FAULT")
        ]
        assert (status == 1) == bool(faults)
        return faults


def run_verify(path, *options):
    output = io.StringIO()
    try:
        call_command("verify_record", path, *options, stdout=output)
    except CommandError as error:
        return error.returncode, f"{output.getvalue()}{error}"
    return 0, output.getvalue()

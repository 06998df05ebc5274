"""Run on an upgraded copy of format-1-bidding: the rest of the day that the release was stopped in."""

from datetime import datetime, timedelta

from django.core.management import call_command
from django.test import Client

from auction.accounts.models import User
from auction.api.schemas.geometry import flight_json
from auction.market.models import Auction, Draft
from auction.market.models.notices import Notice
from auction.market.models.schedules import Schedule
from auction.market.notices.tasks import write_notices
from auction.market.schedules.opening import open_due_rounds
from auction.market.services import lifecycle
from tests.cast import Cast
from tests.control.helpers import at_time


class StoredCast(Cast):
    def __init__(self):
        self.url = None
        names = ("west-owner", "east-owner", "admin")
        self.operator, self.rival, self.admin = (User.objects.get(username=name) for name in names)
        self.auction_id = Auction.objects.get(state="open").pk


def carry_on(stopped_at, key, folder):
    with at_time(datetime.fromisoformat(stopped_at) + timedelta(seconds=1)):
        cast = StoredCast()
        told = untold_news()
        show_pages(cast)
        late = {"flight": flight_json(cast.flight(cast.rival), cast.auction), "value": 800}
        program = Client(headers={"Host": "127.0.0.1", "Authorization": f"Bearer {key}"})
        body = {"missions": [{"name": "Late", "bids": [late]}]}
        reply = program.post("/api/v1" + cast.path("missions"), body, "application/json")
        assert reply.status_code == 201, reply.content
        cast.catch_up(heat_slots=[0])
        won = cast.settle().missions.filter(standing="winning").values_list("name", flat=True)
        for auction in Auction.objects.filter(state="settled"):
            call_command("export_record", auction.pk, f"{folder}/{auction.name}.json")
            call_command("verify_record", f"{folder}/{auction.name}.json")
        assert lifecycle.open_auction(cast.admin, Auction.objects.get(name="Evening").pk).state == "open"
        assert Draft.objects.get().fields["name"] == "Half typed"
    schedule = Schedule.objects.get()
    with at_time(schedule.due_at):
        open_due_rounds(schedule.pk, 60)
    assert schedule.rounds.get().auction.state == "open"
    return {"told": told, "won": sorted(won), "bills": [cast.bill(cast.operator), cast.bill(cast.rival)]}


def untold_news():
    last = Notice.objects.latest("pk").pk
    for _turn in range(4):
        write_notices()
    return list(Notice.objects.filter(pk__gt=last).order_by("company", "pk").values_list("facts", flat=True))


def show_pages(cast):
    for user in (cast.operator, cast.rival, cast.admin):
        client = cast.client(user, headers={"Host": "127.0.0.1"})
        own = "/statistics/" if user == cast.admin else "/notices/"
        for page in (own, "/invoices/", cast.path(), cast.path("feed")):
            assert client.get(page, follow=True).status_code == 200, page

"""Well-formed queries, forms and bodies, made of things: a refusal can then only be about who asks."""

from dataclasses import asdict
from datetime import timedelta

from django.core import signing
from django.core.files.uploadedfile import SimpleUploadedFile

from auction.airspace import fly
from auction.api.schemas.geometry import flight_json
from auction.market.schedules.calendars import TIMES, Hours
from auction.market.services.lifecycle import settings_of
from tests.api.program import square
from tests.cast import MIDDLE, NORTH, PASSWORD
from tests.files.operating import as_csv, survey
from tests.formats.hills import slope_file

FREE_MINUTE = 51
HIGHER = 2_000_000  # than a losing bid
REASON = {"reason": "A good reason"}
NEW_PASSWORD = {"new_password": "kites over the river", "repeated": "kites over the river"}
PASSWORD_CHANGE = {"password": PASSWORD, **NEW_PASSWORD}
ALL_DAYS = {"first": "2000-01-01", "last": "2100-01-01"}
NEW_KEY = {"name": "New", "scopes": "read", "days": 30, "password": PASSWORD}
NEW_HUB = {"name": "New", "place": "38.26, 140.86", "radius_m": 500}
NEW_PERSON = {"email": "new@example.test", "language": "en", "role": "regulator", "name": "New"}
ZONE_FORM = {"name": "Fire", "shape": "circle", "radius_m": 50, "points": "38.277, 140.89", **REASON}
WEATHER_STOP = {"minutes": 30, **REASON}
ZONE_BODY = {"zones": [{"name": "Fire", "area": square(NORTH)}], **REASON}


def _departure(things):
    return things["auction"].starts_at + timedelta(minutes=FREE_MINUTE)


def _clock(things):
    return f"{_departure(things).astimezone(things['auction'].zone):%H:%M}"


def _flight(things):
    return fly((things["base"], MIDDLE), _departure(things), height_m=75)


def company(things):
    return {"company": things["company_id"]}


def month(things):
    return {"month": f"{things['auction'].starts_at.astimezone(things['auction'].zone):%Y-%m}"}


def month_of_company(things):
    return month(things) | company(things)


def day(things):
    return {"day": _departure(things).astimezone(things["auction"].zone).date()}


def order(things):
    return day(things) | {"departure": _clock(things), "hub": things["base_id"]}


def departure(things):
    return {"departure": _departure(things).isoformat(), "hub": things["base_id"]}


def place(things):
    return {"place": "{0.lat}, {0.lon}".format(things["alone"]), "slot": things["slot"]}


def point(things):
    return things["alone"]._asdict()


def mission_form(things):
    signer = signing.Signer(salt=f"flight.{things['auction'].pk}.{things['bidder']}")
    return {
        **{"destination": f"{MIDDLE.lat}, {MIDDLE.lon}", "departure": _clock(things), "value": 900},
        **{"speed_mps": 15, "on_site_seconds": 30, "trip": "return", "key": "once"},
        "hub": things["base_id"],
        "draft": things["draft_id"],
        "flights": signer.sign_object(_flight(things).to_dict()),
    }


def chosen_mission(things):
    chosen = things["mission_id"]
    return {"missions": chosen, f"value_{chosen}": HIGHER, "minutes": 3, "confirmed": 10**6}


def route_form(things):
    return {
        **{"departure": _clock(things), "return_height_m": 30, "name": "Survey", "value": 900, "key": "once"},
        "speed_mps": 10,
        "file": SimpleUploadedFile("route", survey(home=things["base"])),
        "takeoff": things["base_id"],
    }


def sheet_form(things):
    rows = [["Parcel", "", MIDDLE.lat, MIDDLE.lon, "", _clock(things), 900]]
    return {"file": SimpleUploadedFile("sheet", as_csv(rows))}


def terrain_form(things):
    return {"file": SimpleUploadedFile("model", slope_file()), "name": "Slope", "geoid_offset_m": 40}


def places_form(things):
    return {"file": SimpleUploadedFile("places", b"name,lat,lon\nQuay,38.26,140.88")}


def auction_body(things):
    return settings_of(things["auction"]) | {"name": "Another", "companies": [things["company_id"]]}


def auction_form(things):
    return {name: value for name, value in auction_body(things).items() if value is not None}


def calendar_body(things):
    day = things["auction"].starts_at.date() + timedelta(days=40)
    settings = {name: value for name, value in auction_body(things).items() if name not in TIMES}
    return settings | asdict(Hours(first_day=day, last_day=day)) | {"allow_clashes": True}


def calendar_form(things):
    return {name: value for name, value in calendar_body(things).items() if value is not None}


def admission(things):
    return {"companies": [things["outsider_id"]]}


def caps_form(things):
    return {"replacing": " ".join(str(cap.pk) for cap in things["auction"].caps.all()), **REASON}


def wish(things):
    where = {"hub": things["base_id"], "destination": MIDDLE._asdict()}
    return where | {"departure": _departure(things), "value": 900}


def booking(things):
    return {"name": "New", "wish": wish(things)}


def move(things):
    return {"departure": _departure(things)}


def clearance_form(things):
    return company(things) | {"decision": "clear", **REASON}


def _offer(things):
    return {"flight": flight_json(_flight(things), things["auction"]), "value": 900}


def new_missions(things):
    return {"missions": [{"name": "New", "hub": things["base_id"], "bids": [_offer(things)]}]}


def additions(things):
    return {"missions": [{"id": things["mission_id"], "bids": [_offer(things)]}]}


def paths(things):
    return {"paths": [{"flight": _offer(things)["flight"], "mission": things["mission_id"]}]}


def raised(kind):
    return lambda things: {f"{kind}s": [{"id": things[f"{kind}_id"], "value": HIGHER}]}


def naming(**fields):
    """Each field holds the thing of the given name."""
    return lambda things: {field: things[name] for field, name in fields.items()}


def voided(field):
    return lambda things: {field: [things["bid_id"]], **REASON}

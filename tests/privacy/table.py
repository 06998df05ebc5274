"""Who may use which route. A new route needs a row here before the tests pass."""

from dataclasses import dataclass
from typing import Any

from tests.privacy import sending as send

NOBODY = frozenset()
ADMIN = frozenset({"admin"})
AUTHORITY = ADMIN | {"regulator"}
BIDDERS = frozenset({"operator", "rival"})  # their companies are admitted to the auction
OPERATORS = BIDDERS | {"outsider"}
MANAGERS = OPERATORS | ADMIN
INSIDERS = BIDDERS | AUTHORITY
SIGNED_IN = OPERATORS | AUTHORITY
MONITOR = frozenset({"monitor"})  # holds the metrics token
ANYONE = SIGNED_IN | MONITOR | {"stranger"}

RUNNING_OR_OVER = ("open", "settled")


@dataclass(frozen=True)
class Use:
    method: str
    route: str
    who: frozenset
    sends: Any = None  # fields, or a function from things to fields
    state: str = "open"  # of the auction
    writes: bool = False  # it must change the database when it is allowed

    def __str__(self):
        return f"{self.method} {self.route} ({self.state})"


def get(who, routes, sends=None, states=("open",)):
    return [Use("GET", route, who, sends, state) for route in routes.split() for state in states]


def ask(who, routes, sends=None):
    """A POST that need not store anything."""
    return [Use("POST", route, who, sends) for route in routes.split()]


def write(who, routes, sends=None, state="open", method="POST"):
    return [Use(method, route, who, sends, state, writes=True) for route in routes.split()]


ENTRANCE = [
    *get(ANYONE, "healthz words map-script api:openapi-json api:openapi-view"),
    *get(MONITOR, "metrics"),
    *get(ANYONE, "sign-in sign-in-code password-reset password-reset-confirm invitation"),
    *ask(ANYONE, "sign-in sign-in-code sign-out"),
    *ask(ANYONE, "language", {"language": "ja"}),
    *write(ANYONE, "password-reset", {"email": "forgetful@example.test"}),
    *write(ANYONE, "password-reset-confirm invitation", send.NEW_PASSWORD),
]

PEOPLE = [
    *get(SIGNED_IN, "home auctions places place-labels account people hubs api-keys"),
    *get(SIGNED_IN, "password-change two-step-on two-step-off"),
    *ask(SIGNED_IN, "two-step-on two-step-off"),
    *write(SIGNED_IN, "password-change", send.PASSWORD_CHANGE),
    *write(SIGNED_IN, "api-keys", send.NEW_KEY),
    *write(SIGNED_IN, "revoke-api-key"),
    *get(MANAGERS, "invite-person remove-person"),
    *write(MANAGERS, "invite-person", send.NEW_PERSON),
    *write(MANAGERS, "invite-again withdraw-invitation remove-person"),
    *get(ADMIN, "invite-company two-step-reset"),
    *write(ADMIN, "invite-company", send.NEW_PERSON),
    *write(ADMIN, "two-step-reset"),
    *get(OPERATORS, "notices unread-count"),
    *ask(OPERATORS, "notices-read"),
    *write(OPERATORS, "mail-choice withdraw-hub"),
    *write(OPERATORS, "hubs", send.NEW_HUB),
    *write(OPERATORS, "phone", {"phone": "022-000-0111"}),
    *get(OPERATORS, "aircraft phone"),
    *write(OPERATORS, "aircraft", {"autopilot": "px4", "delivery": "land"}),
    *write(ADMIN, "decide-hub", {"decision": "approve"}),
]

AN_AUCTION = [
    *get(INSIDERS, "auction feed", states=RUNNING_OR_OVER),
    *get(INSIDERS, "setting heat-legend heat-tile"),
    *get(INSIDERS, "heat-cell", send.point),
    *get(INSIDERS, "flight-schedule statement", send.company, states=["settled"]),
    *get(INSIDERS, "downloads download-all download-one", states=["settled"]),
]

THE_DESK = [
    *get(BIDDERS, "desk-drafts desk-mission route sheets sheet-template sheet sheet-progress sheet-report"),
    *ask(BIDDERS, "desk-plan desk-cheaper desk-review", send.mission_form),
    *write(BIDDERS, "desk-bid desk-drafts", send.mission_form),
    *write(BIDDERS, "desk-delete-draft", send.naming(draft="draft_id")),
    *write(BIDDERS, "desk-to-win desk-raise desk-later", send.chosen_mission),
    *ask(BIDDERS, "route-read route-check route-price route-review", send.route_form),
    *write(BIDDERS, "route-bid", send.route_form),
    *write(BIDDERS, "sheets", send.sheet_form),
    *write(BIDDERS, "sheet-confirm sheet-withdraw", {"doubts_checked": "on"}),
]

CONTROL = [
    *get(ADMIN, "new-auction control control-health control-mission control-preview"),
    *get(ADMIN, "schedules city"),
    *write(ADMIN, "city-terrain", send.terrain_form),
    *write(ADMIN, "city-places", send.places_form),
    *write(ADMIN, "city-tiles", {"tile_url": "http://127.0.0.1:1/{z}/{x}/{y}.png"}),
    *write(ADMIN, "city-withdraw-terrain city-clear-places"),
    *get(AUTHORITY, "zones zone-outlines zone-traffic"),
    *get(ADMIN, "control-edit", states=["draft"]),
    *write(ADMIN, "new-auction control-edit", send.auction_form, "draft"),
    *write(ADMIN, "control-open", state="draft"),
    *write(ADMIN, "control-close control-pause control-cancel zone-lift", send.REASON),
    *write(ADMIN, "control-resume", send.REASON, "paused"),
    *write(ADMIN, "control-accept-gap", {"gap": 5, **send.REASON}, "closed"),
    *write(ADMIN, "control-void", send.voided("bid")),
    *write(ADMIN, "control-caps control-ask-preview", send.caps_form),
    *write(ADMIN, "control-repeat", {"every_minutes": 1440, "bidding_minutes": 30}),
    *write(ADMIN, "schedule-stop"),
    *get(ADMIN, "new-calendar calendar-edit"),
    *write(ADMIN, "new-calendar calendar-edit", send.calendar_form),
    *ask(ADMIN, "calendar-caps", send.REASON),
    *write(ADMIN, "control-admit", send.admission),
    *ask(ADMIN, "zone-preview", send.ZONE_FORM),
    *write(ADMIN, "zone-add", send.ZONE_FORM),
    *write(ADMIN, "weather-stop", send.WEATHER_STOP),
]

ACCOUNTING = [
    *get(SIGNED_IN, "invoices invoices-csv api:list-invoices", send.month, states=["settled"]),
    *get(INSIDERS, "invoices invoices-csv api:list-invoices", send.month_of_company, states=["settled"]),
    *get(AUTHORITY, "statistics statistics-csv api:get-statistics", send.ALL_DAYS),
    *get(AUTHORITY, "archive api:list-archive"),
    *get(AUTHORITY, "api:get-record", states=["settled"]),
    *ask(ADMIN, "archive-add api:archive-auctions", {"through": "2100-01-01"}),
]

OVERSIGHT = [
    *get(AUTHORITY, "oversight oversight-flights oversight-matches oversight-revisions spoilers"),
    *get(AUTHORITY, "oversight-squares oversight-cell", send.place),
    *get(AUTHORITY, "oversight-figures oversight-payments oversight-payment oversight-log oversight-event"),
    *get(
        AUTHORITY,
        "oversight-event-file oversight-payments-csv oversight-flights-csv oversight-flights-geojson",
    ),
    *get(AUTHORITY, "oversight-report oversight-record", states=["settled"]),
]

API = [
    *get(NOBODY, "api:api-root"),
    *get(SIGNED_IN, "api:get-me api:list-auctions api:list-hubs"),
    *get(INSIDERS, "api:list-hubs", send.naming(auction="auction_id")),
    *get(INSIDERS, "api:get-auction api:get-airspace api:get-caps api:get-mission"),
    *get(INSIDERS, "api:get-status api:get-feed api:list-missions api:list-bids", states=RUNNING_OR_OVER),
    *get(INSIDERS, "api:list-bids", send.naming(mission="mission_id")),
    *get(INSIDERS, "api:get-heatmap", send.naming(slot="slot")),
    *get(INSIDERS, "api:list-awards", states=["settled"]),
    *get(OPERATORS, "api:get-aircraft"),
    *write(OPERATORS, "api:describe-aircraft", {"autopilot": "px4"}, method="PUT"),
    *write(BIDDERS, "api:place-missions", send.new_missions),
    *write(BIDDERS, "api:add-bids", send.additions),
    *write(BIDDERS, "api:raise-values", send.raised("mission")),
    *write(BIDDERS, "api:raise-values", send.raised("bid")),
    *ask(BIDDERS, "api:plan-flights", send.wish),
    *write(BIDDERS, "api:quote-paths", send.paths),
    *write(BIDDERS, "api:quote-mission"),
    *get(AUTHORITY, "api:list-companies api:list-zones api:list-results api:list-payments api:list-events"),
    *write(ADMIN, "api:create-auction", send.auction_body),
    *write(ADMIN, "api:ask-for-cap-preview", {"max_share_percent": 60}),
    *get(ADMIN, "api:get-cap-preview"),
    *write(ADMIN, "api:set-caps", {"caps": [], **send.REASON}, method="PUT"),
    *write(ADMIN, "api:open-auction", state="draft"),
    *write(ADMIN, "api:close-auction api:stop-calendar"),
    *write(ADMIN, "api:admit-companies", send.admission),
    *get(AUTHORITY, "api:list-calendars api:get-calendar"),
    *write(ADMIN, "api:create-calendar", send.calendar_body),
    *write(ADMIN, "api:change-calendar", send.calendar_body, method="PUT"),
    *ask(ADMIN, "api:apply-calendar-caps", send.REASON),
    *write(ADMIN, "api:pause-auction api:cancel-auction api:lift-zone", send.REASON),
    *write(ADMIN, "api:resume-auction", send.REASON, "paused"),
    *write(ADMIN, "api:accept-gap", {"gap": 5, **send.REASON}, "closed"),
    *write(ADMIN, "api:void-bids", send.voided("bids")),
    *write(ADMIN, "api:add-zones", send.ZONE_BODY),
    *ask(ADMIN, "api:preview-zones", {"zones": send.ZONE_BODY["zones"]}),
    *write(ADMIN, "api:stop-for-weather", send.WEATHER_STOP),
]

BOOKINGS = [
    *write(BIDDERS, "desk-book desk-move", send.mission_form, "settled"),
    *write(BIDDERS, "desk-hand-back api:hand-back-flight", state="settled"),
    *write(BIDDERS, "desk-book-again api:book-mission", state="settled"),
    *write(BIDDERS, "api:book-flight", send.booking, "settled"),
    *write(BIDDERS, "api:move-flight", send.move, "settled"),
    *get(AUTHORITY, "priority api:list-clearances api:list-priority-flights api:list-handing-back"),
    *write(ADMIN, "priority-clearance", send.clearance_form),
    *write(ADMIN, "api:set-clearance", {"cleared": True, **send.REASON}, method="PUT"),
]

THE_DAY = [
    *get(OPERATORS, "day day-sheets day-sheet-template api:list-day-flights", send.day, RUNNING_OR_OVER),
    *get(OPERATORS, "day-order", send.order),
    *get(BIDDERS, "api:get-serving", send.departure),
    *write(OPERATORS, "day-sheets", send.sheet_form),
    *get(BIDDERS, "day-sheet day-sheet-progress day-sheet-report"),
    *write(BIDDERS, "day-sheet-confirm day-sheet-withdraw", {"doubts_checked": "on"}),
]

TABLE = [
    *ENTRANCE,
    *PEOPLE,
    *AN_AUCTION,
    *THE_DESK,
    *THE_DAY,
    *BOOKINGS,
    *CONTROL,
    *ACCOUNTING,
    *OVERSIGHT,
    *API,
]
SOCKETS = {"ws/auctions/<int:auction_id>/": INSIDERS, "": NOBODY}
THE_SAME_FOR_ALL = {"map-script"}  # so a shared cache may keep it

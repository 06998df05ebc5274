import re

import pyotp
from django.core import mail as django_mail
from django.utils import timezone
from shapely import Point

from auction.accounts import mail
from auction.airspace import Volume, Zone
from auction.market.zones.services import add_zones
from tests.cast import PASSWORD

NEW_PASSWORD = "kites over the river"
CHOSEN = {"new_password": NEW_PASSWORD, "repeated": NEW_PASSWORD}


def delivered():
    """The mail sent since the last call."""
    mail.send_due()
    letters, django_mail.outbox[:] = list(django_mail.outbox), []
    return letters


def link_in(letter):
    return re.search(r"https?://[^/\s]+(/\S*)", letter.body)[1]


def sign_in(client, username, password=PASSWORD, address="127.0.0.1", **fields):
    return client.post(
        "/sign-in/", {"username": username, "password": password, **fields}, REMOTE_ADDR=address
    )


def is_signed_in(client):
    return client.get("/account/").status_code == 200


def code_for(secret):
    return pyotp.TOTP(secret).at(timezone.now())


def close_airspace(cast, around):
    zone = Zone("Fire scene", Volume(Point(around).buffer(0.0005)))
    add_zones(cast.admin, [zone], reason="A helicopter is working there", emergency=True)

import re
import uuid

from django.conf import settings
from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.accounts.roles import require_admin
from auction.airspace.formats.places import read_places
from auction.airspace.formats.unused import Unused
from auction.core.errors import NotFound, Refusal
from auction.market.checks import checked_text
from auction.market.errors import as_refusals
from auction.market.locking import locked_auction, locked_city
from auction.market.models import Auction
from auction.market.models.maps import TILE_URL, CityMap, ElevationModel
from auction.market.terrain import file_fields, fit_ground


def import_elevation_model(
    actor: User, content: bytes, *, name: str, credit: str, geoid_offset_m: float
) -> ElevationModel:
    require_admin(actor)
    name, credit = checked_text(name, field="name", longest=100), _credit(credit, "credit")
    with as_refusals("file"):
        model = ElevationModel(
            name=name, credit=credit, geoid_offset_m=geoid_offset_m, **file_fields(content)
        )
    model.imported_by = actor.username
    with as_refusals():
        model.clean_fields()
    with locked_city():
        model.save()
        _refit_drafts()
    return model


def withdraw_elevation_model(actor: User, model_id: uuid.UUID) -> None:
    """Auctions that have opened on it keep it."""
    require_admin(actor)
    with locked_city():
        if not ElevationModel.objects.filter(pk=model_id).update(on_offer=False):
            raise NotFound
        _refit_drafts()


def _refit_drafts() -> None:
    for pk in Auction.objects.filter(state=Auction.State.DRAFT, terrain=True).values_list("pk", flat=True):
        with locked_auction(pk) as draft:
            if draft.state == Auction.State.DRAFT:
                fit_ground(draft)
                draft.save()


def set_tiles(actor: User, *, tile_url: str, tile_credit: str) -> None:
    """Only viewers' browsers ever load the address. A blank one brings back the built-in map."""
    require_admin(actor)
    if tile_url:
        _check_tile_url(tile_url)
    _change_map(tile_url=tile_url, tile_credit=_credit(tile_credit, "tile_credit"))


def _check_tile_url(url: str) -> None:
    blanks = set(re.findall(r"\{[^{}]*\}|[{}]", url.replace("{-y}", "{y}"))) - {"{s}", "{r}"}
    if len(url) > 500 or not TILE_URL.fullmatch(url) or blanks != {"{z}", "{x}", "{y}"}:
        message = _(
            "Give an address such as https://tiles.example.org/{z}/{x}/{y}.png, with no other blanks."
        )
        raise Refusal("bad_tile_url", message, field="tile_url")
    if url.startswith("http:") and settings.SITE_URL.startswith("https:"):
        message = _("Browsers will not load http tiles into this site. Give an https address.")
        raise Refusal("bad_tile_url", message, field="tile_url")


def set_places(actor: User, content: bytes) -> list[Unused]:
    """Replace the list, and say what of the file was not used."""
    require_admin(actor)
    with as_refusals("file"):
        places, unused = read_places(content)
    _change_map(places=places, places_version=uuid.uuid4())
    return unused


def clear_places(actor: User) -> None:
    require_admin(actor)
    _change_map(places=[], places_version=None)


def _change_map(**fields: object) -> None:
    with locked_city():
        CityMap.objects.update_or_create(pk=1, defaults=fields)


def _credit(text: str, field: str) -> str:
    return checked_text(text, field=field, longest=300) if text.strip() else ""

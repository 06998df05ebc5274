from django import forms
from django.http import HttpResponse, JsonResponse
from django.views.decorators.cache import cache_control
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe
from shapely.geometry import mapping

from auction.airspace import Position
from auction.core.errors import NotFound
from auction.market.city import selectors as city
from auction.market.planning import gazetteer
from auction.market.selectors import feed, heat, maps
from auction.market.services import watching
from auction.web.forms import cleaned
from auction.web.live import tiles
from auction.web.viewing import Request, for_everyone, viewed_auction


class FeedQuery(forms.Form):
    since = forms.IntegerField(required=False, min_value=0, max_value=2**31 - 1)


class PointQuery(forms.Form):
    lon = forms.FloatField(min_value=-180, max_value=180)
    lat = forms.FloatField(min_value=-90, max_value=90)


@require_safe
@for_everyone
def setting(request: Request, auction_id: int) -> JsonResponse:
    return JsonResponse(maps.setting(request.user, viewed_auction(request, auction_id)))


@require_safe
@for_everyone
@gzip_page
def changes(request: Request, auction_id: int) -> JsonResponse:
    since = cleaned(FeedQuery(request.GET))["since"] or 0
    return JsonResponse(feed.update(viewed_auction(request, auction_id), request.user.company_id, since))


@require_safe
@for_everyone
def legend(request: Request, auction_id: int, slot: int, layer: int) -> JsonResponse:
    auction = viewed_auction(request, auction_id)
    shown = heat.layer(request.user, auction, slot, layer)
    watching.watch(auction, slot)
    scale = [
        {"from": start, "colour": tiles.COLOURS[shade]} for start, shade in tiles.scale(shown.prices).items()
    ]
    return JsonResponse(
        {"revision": shown.revision, "version": shown.version, "scale": scale, "estimated": shown.estimated}
    )


@require_safe
@for_everyone
def cell(request: Request, auction_id: int, slot: int, layer: int) -> JsonResponse:
    auction = viewed_auction(request, auction_id)
    shown = heat.layer(request.user, auction, slot, layer)
    square = auction.grid.square_at(Position(**cleaned(PointQuery(request.GET))))
    if square is None:
        return JsonResponse({"outline": None, "price": None})
    pointed = auction.grid.cell_id(slot, layer, *square)
    outline = mapping(auction.grid.cell_volume(pointed).outline)
    price = int(shown.prices[square]) if shown.visible[square] else None
    restriction = maps.restriction(auction, pointed)
    return JsonResponse(
        {"outline": outline, "restriction": restriction, "estimated": shown.estimated, "price": price}
    )


@require_safe
@for_everyone
@cache_control(private=True, no_store=True)
def tile(request: Request, auction_id: int, slot: int, layer: int, z: int, x: int, y: int) -> HttpResponse:
    auction = viewed_auction(request, auction_id)
    if z > tiles.DEEPEST_ZOOM or max(x, y) >= 2**z:
        raise NotFound
    prices = heat.layer(request.user, auction, slot, layer).prices
    return HttpResponse(tiles.render(auction.grid, prices, z, x, y), content_type="image/png")


@require_safe
@for_everyone
def places(request: Request) -> JsonResponse:
    return JsonResponse({"places": gazetteer.suggest(request.GET.get("q", "")[:100])})


@require_safe
@for_everyone
@gzip_page
@cache_control(private=True, max_age=86_400)  # pages add the list's version to the address
def labels(request: Request) -> JsonResponse:
    return JsonResponse({"places": city.labels()})

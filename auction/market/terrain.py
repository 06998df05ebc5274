"""An auction's ground: the elevation model that it uses, and what stands in where there is none."""

import hashlib
import math
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any
from uuid import UUID

import numpy as np
import shapely
from django.conf import settings
from django.utils.translation import gettext as _
from shapely.geometry import mapping, shape
from shapely.geometry.base import BaseGeometry

from auction.airspace.formats import Ground
from auction.airspace.formats.geotiff import read_terrain
from auction.airspace.terrain import Terrain
from auction.market.models import Auction
from auction.market.models.maps import ElevationModel

SENDAI = shapely.box(140.78, 38.2, 140.99, 38.32)  # the built-in map
SENDAI_GROUND = Ground(0, 220, 41.8)  # what an auction has unless it is given another
_BUILT_IN = {
    "name": "Sendai",
    "credit": "国土地理院の標高タイルを加工して作成 (adapted from GSI's elevation tiles)",
    "geoid_offset_m": SENDAI_GROUND.geoid_offset_m,
}


def ground_of(auction: Auction) -> Ground:
    terrain = terrain_of(auction.elevation_model_id) if auction.elevation_model_id else None
    return replace(_stated_ground(auction), terrain=terrain)


def _stated_ground(auction: Auction) -> Ground:
    return Ground(auction.ground_lowest_m, auction.ground_highest_m, auction.geoid_offset_m)


@lru_cache(maxsize=3)
def terrain_of(model_id: UUID) -> Terrain:
    return read_terrain(bytes(ElevationModel.objects.get(pk=model_id).content))


def file_fields(content: bytes) -> dict[str, Any]:
    """What an `ElevationModel` keeps of its file. Raises the reason if that cannot be read."""
    outline = mapping(read_terrain(content).outline)
    return {"content": content, "sha256": hashlib.sha256(content).hexdigest(), "outline": outline}


@cache
def _built_in() -> dict[str, Any]:
    return _BUILT_IN | file_fields((settings.CITY_DIR / "terrain.tif").read_bytes())


def model_for(region: BaseGeometry) -> ElevationModel | None:
    """The model that covers most of a region. Within a tenth, the newest wins, and the built-in comes last."""
    models = list(ElevationModel.objects.filter(on_offer=True))
    if region.intersects(SENDAI):
        stored = ElevationModel.objects.filter(imported_by="", sha256=_built_in()["sha256"]).first()
        models.append(stored or ElevationModel(**_built_in(), on_offer=False))
    areas = [region.intersection(shape(model.outline)).area for model in models]
    return next((model for model, area in zip(models, areas, strict=True) if area > 0.9 * max(areas)), None)


def fit_ground(auction: Auction) -> None:
    """Give an auction that has not opened its model, and that model's sea level. The caller saves it."""
    region = auction.grid.outline()
    model = model_for(region) if auction.terrain else None
    if model and model._state.adding:
        model.save()  # so that a later release cannot change the ground under this auction
    auction.elevation_model = model
    if model is None:
        return
    auction.geoid_offset_m = model.geoid_offset_m
    if _has_sendai_range(_stated_ground(auction)) and not region.intersects(SENDAI):
        heights = terrain_of(model.pk).survey(np.array([region])).heights
        if len(known := heights[~np.isnan(heights)]):
            auction.ground_lowest_m, auction.ground_highest_m = (
                math.floor(known.min()),
                math.ceil(known.max()),
            )


def warnings_of(auction: Auction) -> list[str]:
    missing = _("No elevation model covers this region, so the stated range of ground applies.")
    region = shapely.box(auction.west, auction.south, auction.east, auction.north)
    return [missing] * (auction.terrain and not auction.elevation_model_id) + carried_over(
        _stated_ground(auction), region
    )


def carried_over(ground: Ground, region: BaseGeometry) -> list[str]:
    """A sentence for each of Sendai's figures that would be applied somewhere else."""
    if region.intersects(SENDAI):
        return []
    found = []
    if _has_sendai_range(ground):
        found.append(
            _(
                "The ground is set to Sendai's, 0 to 220 m above sea level, but this is not Sendai. Heights in files will be misread unless that holds here too."
            )
        )
    if ground.geoid_offset_m == SENDAI_GROUND.geoid_offset_m:
        found.append(
            _(
                "The geoid offset is Sendai's 41.8 m, but this is not Sendai. F3548 heights will be wrong unless that holds here too."
            )
        )
    return found


def _has_sendai_range(ground: Ground) -> bool:
    return (ground.lowest_m, ground.highest_m) == (SENDAI_GROUND.lowest_m, SENDAI_GROUND.highest_m)

"""Stretching a corridor where a file leaves the aircraft's height or timing open."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

from auction.airspace.formats.geometry import Fix
from auction.airspace.shapes import Volume


def with_leeway(volumes: Sequence[Volume], fixes: Sequence[Fix]) -> tuple[Volume, ...]:
    times, departure = [fix.seconds for fix in fixes], volumes[0].starts
    stretched = []
    for volume in volumes:
        assert departure and volume.starts and volume.ends and volume.ceiling_m is not None
        first = bisect_left(times, (volume.starts - departure).total_seconds())
        last = bisect_right(times, (volume.ends - departure).total_seconds())
        below_m, above_m, late_s = map(
            max, zip(*(fix.leeway for fix in fixes[first : last + 1]), strict=True)
        )
        stretched.append(
            replace(
                volume,
                floor_m=max(volume.floor_m - below_m, 0),
                ceiling_m=volume.ceiling_m + above_m,
                ends=volume.ends + timedelta(seconds=math.ceil(late_s)),
            )
        )
    return tuple(stretched)

"""The sheet's columns, and the headings that they go by."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats.values import label
from auction.market.planning.typed_text import plain

_YEN = dict.fromkeys(("yen", "jpy", "円", "¥", "yen/min", "円/分"), 1.0)
_DEGREES = dict.fromkeys(("deg", "degrees", "度", "°", "wgs84"), 1.0)
_SPEEDS = {"m/s": 1.0, "m/秒": 1.0, "km/h": 1 / 3.6, "kmh": 1 / 3.6, "km/時": 1 / 3.6}
_DURATIONS = dict.fromkeys(("min", "mins", "minutes", "分"), 60.0) | dict.fromkeys(
    ("s", "sec", "seconds", "秒"), 1.0
)


@dataclass(frozen=True)
class Column:
    key: str
    headings: Mapping[str, str]  # by language, as the template writes them
    aliases: str = ""
    # Each unit in ours; a heading that names none has the first.
    units: Mapping[str, float] = field(default_factory=dict)


def _column(
    key: str, english: str, japanese: str, aliases: str, units: Mapping[str, float] | None = None
) -> Column:
    return Column(key, {"en": english, "ja": japanese}, aliases, units or {})


COLUMNS = (
    _column("name", "Name", "名前", "mission missionname 名称 件名 ミッション ミッション名 便名"),
    _column("hub", "Hub", "拠点", "from origin hubname ハブ 拠点名 出発地 出発拠点"),
    _column("latitude", "Latitude", "緯度", "lat destinationlatitude 目的地緯度", _DEGREES),
    _column("longitude", "Longitude", "経度", "lon lng long destinationlongitude 目的地経度", _DEGREES),
    _column("place", "Place", "目的地", "destination to placename 目的地名 場所 地名 行き先 行先 配送先"),
    _column("departure", "Departure", "出発時刻", "departuretime earliestdeparture 出発 出発日時 出発時間"),
    _column(
        "latest_departure",
        "Latest departure",
        "最終出発時刻",
        "latest latestdeparturetime 最終出発 最終出発日時 最遅出発時刻",
    ),
    _column("value", "Value (yen)", "入札額（円）", "bid amount 金額 価値 価格 評価額", _YEN),
    _column(
        "less_per_minute",
        "Less per minute of delay (yen)",
        "遅延1分あたりの減額（円）",
        "減額 遅延減額",
        _YEN,
    ),
    _column("speed", "Speed (m/s)", "速度（m/s）", "速さ 飛行速度", _SPEEDS),
    _column("time_on_site", "Time on site (min)", "滞在時間（分）", "onsite 滞在 現地滞在時間", _DURATIONS),
    _column("trip", "Trip", "往復・片道", "triptype onewayreturn returnoneway 片道往復 行程"),
    Column("one_way", {}, "片道"),
    Column("returns", {}, "return roundtrip 往復"),
)


def _split(heading: str) -> tuple[str, str]:
    """A heading's bare name, and the unit in its brackets."""
    text = plain(heading[:200]).casefold()
    match = re.fullmatch(r"(.*?)[(\[](.*)[)\]][ *:]*", text)
    name, unit = match.groups() if match else (text, "")
    return re.sub(r"[\W_]", "", name), unit.replace(" ", "")


_BY_NAME = {
    _split(heading)[0]: column
    for column in COLUMNS
    for heading in (column.key, *column.headings.values(), *column.aliases.split())
}


def column_for(heading: object) -> tuple[Column, float | None] | None:
    """The column and the size of its unit, which is None if the heading names a unit that we do not know."""
    name, unit = _split(heading) if isinstance(heading, str) else ("", "")
    if not (column := _BY_NAME.get(name)):
        return None
    if not column.units:
        return column, None if unit in ("utc", "gmt") else 1.0
    return column, column.units.get(unit) if unit else next(iter(column.units.values()))


def is_header(row: Sequence[object]) -> bool:
    return len({found[0].key for cell in row if cell and (found := column_for(cell))}) >= 3


@dataclass(frozen=True)
class Place:
    index: int
    heading: str
    unit: float


class Header:
    """Where each column stands in one file."""

    def __init__(self, row: Sequence[object]) -> None:
        self.headings = [label(cell) for cell in row]
        self.width = max((index + 1 for index, heading in enumerate(self.headings) if heading), default=0)
        self.cell_count = len(row)
        self.places: dict[str, Place] = {}
        self.ignored: list[str] = []
        for index, heading in enumerate(self.headings):
            if found := column_for(heading):
                self._place(index, heading, *found)
            elif heading:
                self.ignored.append(heading)
        by_place = "place" in self.places and not {"latitude", "longitude"} & set(self.places)
        required = {"hub", "departure", "value", *(() if by_place else ("latitude", "longitude"))}
        for column in COLUMNS:
            if column.key in required - set(self.places):
                raise AirspaceError(
                    "missing_column",
                    N_("The sheet needs a column headed “%(english)s” or “%(japanese)s”."),
                    english=column.headings["en"],
                    japanese=column.headings["ja"],
                )

    def is_repeated_by(self, row: Sequence[object]) -> bool:
        return all(
            place.index < len(row) and label(row[place.index]) == place.heading
            for place in self.places.values()
        )

    def _place(self, index: int, heading: str, column: Column, unit: float | None) -> None:
        if column.key in self.places:
            raise AirspaceError(
                "repeated_column",
                N_("The columns “%(first)s” and “%(second)s” mean the same. Remove or rename one."),
                first=self.places[column.key].heading,
                second=heading,
            )
        if unit is None:
            raise AirspaceError(
                "unknown_unit",
                N_("The unit in “%(heading)s” is not known. Use the template's."),
                heading=heading,
            )
        self.places[column.key] = Place(index, heading, unit)

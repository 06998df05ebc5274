"""The sheet's columns, and the headings that they go by."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from openpyxl.utils import get_column_letter

from auction.airspace.errors import N_, AirspaceError, together
from auction.airspace.formats.spelling import key, plain
from auction.airspace.formats.values import label

_YEN = dict.fromkeys(("yen", "jpy", "円", "yen/min", "円/分"), 1.0)
SEXAGESIMAL = 60.0
_DEGREES = dict.fromkeys(
    ("deg", "degrees", "decimal", "dd", "度", "10進", "十進", "10進数", "wgs84", "世界測地系"), 1.0
)
_DEGREES |= dict.fromkeys(("dms", "度分秒", "60進"), SEXAGESIMAL)
SPEEDS = dict.fromkeys(("m/s", "mps", "m/秒"), 1.0) | dict.fromkeys(("km/h", "kph", "km/時"), 1 / 3.6)
DURATIONS = dict.fromkeys(("min", "mins", "minute", "minutes", "分", "分間"), 60.0)
DURATIONS |= dict.fromkeys(("s", "sec", "secs", "seconds", "秒", "秒間"), 1.0)
_OPENING = r"[(\[{<【〔〈《「『]"
_WHETHER_REQUIRED = re.compile(r"required|optional|必須|任意")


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
    _column("latitude", "Latitude", "緯度", "lat destinationlatitude 目的地緯度 配送先緯度 北緯", _DEGREES),
    _column(
        "longitude",
        "Longitude",
        "経度",
        "lon lng long destinationlongitude 目的地経度 配送先経度 東経",
        _DEGREES,
    ),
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
    _column("speed", "Speed (m/s)", "速度（m/s）", "速さ 飛行速度", SPEEDS),
    _column("time_on_site", "Time on site (min)", "滞在時間（分）", "onsite 滞在 現地滞在時間", DURATIONS),
    _column("trip", "Trip", "往復・片道", "triptype onewayreturn returnoneway 片道往復 行程"),
    Column("position", {}, "coordinates latlon latlng latlong latitudelongitude 座標 緯度経度"),
    Column("one_way", {}, "片道"),
    Column("returns", {}, "return roundtrip 往復"),
)


_BY_KEY = {
    key(name + unit): (column, column.units.get(unit, next(iter(column.units.values()), 1.0)))
    for column in COLUMNS
    for heading in (column.key, *column.headings.values(), *column.aliases.split())
    for name in re.split("[(（]", heading)[:1]
    for unit in ("", *column.units)
}


def column_for(heading: object) -> tuple[Column, float | None] | None:
    """The column and the size of its unit, which is None if the heading names a unit that we do not know."""
    if not isinstance(heading, str):
        return None
    text = _WHETHER_REQUIRED.sub("", plain(heading[:200]).casefold())
    if found := _BY_KEY.get(key(text)):
        return found
    name, *remarks = [word for part in re.split(_OPENING, text) if (word := key(part))] or [""]
    if not (found := _BY_KEY.get(name)):
        return None
    return found[0], None if found[0].units or {"utc", "gmt"} & set(remarks) else 1.0


def is_header(row: Sequence[object]) -> bool:
    return len({found[0].key for cell in row if cell and (found := column_for(cell))}) >= 3


@dataclass(frozen=True)
class Place:
    index: int
    heading: str
    unit: float


class Header:
    """Where each column stands in one file."""

    def __init__(self, row: Sequence[object], hidden: Collection[int] = ()) -> None:
        self.headings = [label(cell) for cell in row]
        self.width = max((index + 1 for index, heading in enumerate(self.headings) if heading), default=0)
        self.cell_count = len(row)
        self.places: dict[str, Place] = {}
        self.ignored: list[str] = []
        faults: list[AirspaceError] = []
        for index, heading in enumerate(self.headings):
            if index in hidden or not heading:
                continue
            if found := column_for(heading):
                faults += self._place(index, heading, *found)
            else:
                self.ignored.append(heading)
        if faults := faults + list(self._missing(hidden)):
            raise together(faults)

    def is_repeated_by(self, row: Sequence[object]) -> bool:
        return all(
            place.index < len(row) and label(row[place.index]) == place.heading
            for place in self.places.values()
        )

    def name_of(self, index: int) -> str:
        """A column's letter, and its heading if it has one."""
        return " ".join([get_column_letter(index + 1), *self.headings[index : index + 1]]).strip()

    def _place(self, index: int, heading: str, column: Column, unit: float | None) -> Iterator[AirspaceError]:
        first = self.places.setdefault(column.key, Place(index, heading, unit or 1))
        if first.index != index:
            yield AirspaceError(
                "repeated_column",
                N_("The columns “%(first)s” and “%(second)s” mean the same. Remove or rename one."),
                first=self.name_of(first.index),
                second=self.name_of(index),
            )
        if unit is None:
            yield AirspaceError(
                "unknown_unit",
                N_("The unit in “%(heading)s” is not known. Use the template's."),
                heading=self.name_of(index),
            )

    def _missing(self, hidden: Collection[int]) -> Iterator[AirspaceError]:
        present = set(self.places)
        by_place = present & {"place", "position"} and not present & {"latitude", "longitude"}
        missing = {"hub", "departure", "value", *(() if by_place else ("latitude", "longitude"))} - present
        unseen = {
            found[0].key: index
            for index, heading in enumerate(self.headings)
            if index in hidden and (found := column_for(heading))
        }
        for column in COLUMNS:
            if column.key in missing & set(unseen):
                yield AirspaceError(
                    "missing_column",
                    N_("The column “%(heading)s” is hidden, and so is not read. Unhide it."),
                    heading=self.name_of(unseen[column.key]),
                )
            elif column.key in missing:
                yield AirspaceError(
                    "missing_column",
                    N_("The sheet needs a column headed “%(english)s” or “%(japanese)s”."),
                    english=column.headings["en"],
                    japanese=column.headings["ja"],
                )

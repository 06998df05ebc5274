"""Departure times as spreadsheets hold them and people write them."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from auction.airspace.errors import N_, AirspaceError
from auction.market.planning.typed_text import plain

_EXCEL_DAY_ZERO = date(1899, 12, 30)
_REIWA_YEAR_ZERO = 2018
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WEEKDAY = re.compile(r"\([^)]{1,3}\)|[月火水木金土日]曜日?|\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?")
_CLOCK = re.compile(
    r"(?P<half>午前|午後)? ?(?<![\d:])(?P<hour>\d{1,2})"
    r"(?::(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?"
    r"|時(?:(?P<minute_ja>\d{1,2})分?|(?P<thirty>半))?(?:(?P<second_ja>\d{1,2})秒)?|(?= ?[ap]\.?m))"
    r" ?(?P<meridiem>[ap]\.?m\.?|午前|午後)? ?(?P<zone>z|utc|gmt|jst|[+-]\d\d(?::?\d\d)?)?$"
)


@dataclass(frozen=True)
class Window:
    """When an auction's airspace is on sale, and the zone in which its times are written."""

    time_zone: tzinfo
    starts: datetime
    ends: datetime

    def read(self, cell: object) -> datetime:
        """The one moment in the window that a cell can mean, in UTC."""
        text = plain(str(cell))[:60]
        try:
            readings = self._readings(cell, text.lower())
        except (ValueError, OverflowError):
            readings = set()
        if not readings:
            raise AirspaceError(
                "not_a_time",
                N_("“%(text)s” is not a time. Write it like 14:30 or 2027-04-01 14:30."),
                text=text,
            )
        inside = [moment for moment in readings if self.starts <= moment < self.ends]
        if len(inside) > 1:
            raise AirspaceError(
                "ambiguous_time",
                N_("“%(text)s” could be more than one time in this auction. Write it like %(example)s."),
                text=text,
                example=min(inside).astimezone(self.time_zone).isoformat(" ", "minutes"),
            )
        if not inside:
            raise AirspaceError(
                "time_outside_auction",
                N_("“%(text)s” is outside this auction's flying time, %(starts)s to %(ends)s."),
                text=text,
                starts=f"{self.starts.astimezone(self.time_zone):%Y-%m-%d %H:%M}",
                ends=f"{self.ends.astimezone(self.time_zone):%Y-%m-%d %H:%M}",
            )
        return inside[0]

    def _readings(self, cell: object, text: str) -> set[datetime]:
        zone = self.time_zone
        days: list[date] | None
        if isinstance(cell, timedelta):
            days, clock = None, cell
        elif re.fullmatch(r"\d{5}(\.\d+)?|0\.\d{3,}", text) or (isinstance(cell, float) and 0 < cell < 1):
            # Excel's count of days, left unformatted
            whole, fraction = divmod(float(text), 1)
            days, clock = [_EXCEL_DAY_ZERO + timedelta(whole)] if whole else None, timedelta(fraction)
        elif match := _CLOCK.search(text):
            written = _WEEKDAY.sub("", text[: match.start()].removesuffix("t")).strip(" ,")
            days, clock = self._dates(written) if written else None, _clock(match)
            zone = _zone(match["zone"]) or zone
        else:
            return set()
        # Spreadsheets store 14:30 as 14:29:59.999.
        clock = timedelta(seconds=round(clock.total_seconds()))
        if days is None:
            first, last = (limit.astimezone(zone).date() for limit in (self.starts, self.ends))
            days = [first + timedelta(n) for n in range(min((last - first).days, 2) + 1)]
        walls = [
            (datetime.combine(day, time(), zone) + clock).replace(fold=fold)
            for day in days
            for fold in (0, 1)
        ]
        # A time that the clocks skip does not come back from UTC unchanged.
        return {wall.astimezone(UTC) for wall in walls if wall.astimezone(UTC).astimezone(zone) == wall}

    def _dates(self, text: str) -> list[date]:
        """Every date that the text could be: 4/1 is both April and January, until the window decides."""
        text = re.sub(r"^(?:令和|r)(\d{1,2})", lambda era: str(_REIWA_YEAR_ZERO + int(era[1])), text)
        text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
        parts = re.findall(r"\d+|[a-z]+", text)
        named = [index for index, part in enumerate(parts) if part.isalpha()]
        numbers = [_MONTHS.index(part[:3]) + 1 if part.isalpha() else int(part) for part in parts]
        if len(parts) == 2:
            orders = ["md"] if "月" in text else ["md", "dm"]
        else:
            orders = ["ymd"] if "年" in text else ["ymd", "dmy", "mdy"]
        years = {limit.astimezone(self.time_zone).year for limit in (self.starts, self.ends)}
        dates = []
        for order in orders:
            fields = dict(zip(order, numbers, strict=True))
            if named and named != [order.index("m")]:
                continue
            for year in [fields["y"]] if "y" in fields else years:
                with suppress(ValueError):
                    dates.append(date(year + 2000 if year < 100 else year, fields["m"], fields["d"]))
        return dates


def _clock(match: re.Match[str]) -> timedelta:
    hour = int(match["hour"])
    minute = 30 if match["thirty"] else int(match["minute"] or match["minute_ja"] or 0)
    second = float(match["second"] or match["second_ja"] or 0)
    half = match["half"] or match["meridiem"]
    # Japanese timetables run past midnight, up to 29:59.
    if hour > (12 if half else 29) or minute > 59 or second >= 60:
        raise ValueError(match[0])
    if half:
        hour = hour % 12 + (12 if half == "午後" or half.startswith("p") else 0)
    return timedelta(hours=hour, minutes=minute, seconds=second)


def _zone(text: str | None) -> tzinfo | None:
    if not text:
        return None
    offset = {"z": "+00", "utc": "+00", "gmt": "+00", "jst": "+09"}.get(text, text)
    return time.fromisoformat(f"00:00{offset}").tzinfo

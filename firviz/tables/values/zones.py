"""Look up the names of time zones, such as CEST, in the tz database.

pandas and dateutil do not know such names, and dateutil drops them.
"""

import zoneinfo
from collections.abc import Collection
from datetime import datetime
from functools import cache
from itertools import product

from firviz.errors import UserError
from firviz.tables.notes import all_quoted

_ALIASES = {"z": "utc", "mez": "cet", "mesz": "cest"}
# The database gives each of these one meaning, but people write them for other zones too.
_WIDELY_BORROWED = {"ast", "bst", "mst", "sst"}


def zone_offsets(names: Collection[str], year: int) -> tuple[dict[str, float], bool]:
    """Return each known name's offset in seconds, and whether the offsets are from UTC.

    Where they are not, as CST and CDT may be Chicago's or Havana's, only their differences hold.
    """
    spelled = {name: _ALIASES.get(name, name) for name in names}
    if set(spelled.values()) <= {"utc", "gmt"}:
        return dict.fromkeys(names, 0.0), True
    zones = _zones(year)
    known = {name: own for name, own in spelled.items() if any(own in zone for zone in zones)}
    if not known:
        # Summer time by its name, as BRST is beside BRT.
        pairs = ({name: 0.0, f"{name[:-1]}st": 3600.0} for name in names)
        return next((pair for pair in pairs if pair.keys() <= set(names)), {}), False
    wanted = list(known.values())
    meanings = {
        tuple(zone[name] for name in wanted) for zone in zones if zone.keys() >= set(wanted)
    }
    meanings = meanings or set(
        product(*({zone[name] for zone in zones if name in zone} for name in wanted))
    )
    if len(meanings) == 1 and not set(wanted) <= _WIDELY_BORROWED:
        return dict(zip(known, *meanings, strict=True)), True
    differences = {tuple(offset - each[0] for offset in each) for each in meanings}
    if len(differences) > 1:
        raise UserError(
            f"The times are in the zones {all_quoted(sorted(map(str.upper, known)))}, and such "
            "names have several meanings; write offsets, such as +08:00, in their place."
        )
    return dict(zip(known, *differences, strict=True)) if len(known) > 1 else {}, False


@cache
def _zones(year: int) -> list[dict[str, float]]:
    """List, for each place, the names and offsets of its winter and its summer time."""
    seasons = (
        [datetime(year, month, 15, tzinfo=zoneinfo.ZoneInfo(key)) for month in (1, 7)]
        for key in zoneinfo.available_timezones()
    )
    return [
        {
            str(each.tzname()).lower(): offset.total_seconds()
            for each in both
            if (offset := each.utcoffset()) is not None
        }
        for both in seasons
    ]

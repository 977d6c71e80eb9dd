"""Convert the numbers that SPSS, Stata and SAS display as dates and times to Arrow's types.

pyreadstat's own conversion knows a few formats by their exact names, and cuts a duration to a day.
"""

import re

import numpy as np
import pandas as pd
import pyarrow as pa

_DAY = 86_400
_ISO = "(?:E|B|IS)8601"
# Each display format, with what it shows and how many seconds or months its unit has.
_Formats = dict[str, tuple[str, float]]
_STATA: _Formats = {
    r"%-?t[cC](?:[Hh]{2}|MM|mm|SS|ss?|[AaPp]\.?[Mm]|[:._])+": ("time", 1e-3),
    r"%-?t[cC].*": ("stamp", 1e-3),
    r"%-?t?d.*": ("date", _DAY),
    r"%-?tw.*": ("week", 1),
    r"%-?tm.*": ("month", 1),
    r"%-?tq.*": ("month", 3),
    r"%-?th.*": ("month", 6),
}
_SPSS: _Formats = {
    "TIME": ("time", 1),
    "[DM]TIME": ("duration", 1),
    "DATETIME|YMDHMS": ("stamp", 1),
    "[AEJS]?DATE|MOYR|QYR|WKYR": ("date", 1),
}
_SAS: _Formats = {
    f"TIME|TIMEAMPM|HHMM|TOD|NLTIM[A-Z]+|{_ISO}(?:TM|TZ|LZ)": ("time", 1),
    "MMSS|HOUR": ("duration", 1),
    f"DATETIME|(?:DATE|MDY)AMPM|DT(?:DATE|MONYY|WKDATX)|NLDATM[A-Z]*|{_ISO}D[TNZX]": ("stamp", 1),
    "DATE|(?:WEEK|WORD)DAT[EX]|(?:MMDDYY|DDMMYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|MONYY|YYMON"
    f"|JULIAN|NLDATE[A-Z]*|EURDFD[DE]|{_ISO}DA": ("date", _DAY),
}
_FIRST, _LAST = np.array(["0001-01-01", "9999-12-31T23:59:59"], "datetime64[s]")


def as_times(numbers: np.ndarray, display: str, kind: str) -> pa.Array | None:
    """Convert numbers to the dates or times that their display format shows; else return None."""
    shown, unit, epoch = _meaning(display, kind)
    if not shown:
        return None
    gaps, counts = np.isnan(numbers), np.nan_to_num(numbers) * unit
    if np.abs(counts).max(initial=0) > (1e5 if shown in ("week", "month") else 1e12):
        return None
    ticks = (counts * 1e6).round().astype("timedelta64[us]")
    if shown == "time" and ((counts >= 0) & (counts < _DAY)).all():
        return pa.array(ticks.view(np.int64), pa.time64("us"), mask=gaps)
    # A stamp may be displayed by its time alone, but no duration runs to ten years.
    if shown == "duration" or (shown == "time" and counts.max() < 3650 * _DAY):
        return pa.array(ticks, mask=gaps)
    if shown == "month":
        stamps = epoch.astype("datetime64[M]") + counts.astype(int)
    elif shown == "week":  # each of Stata's years has 52
        years, weeks = np.divmod(counts.astype(int), 52)
        stamps = (epoch.astype("datetime64[Y]") + years).astype("datetime64[D]") + 7 * weeks
    else:
        stamps = epoch + ticks
    if ((stamps < _FIRST) | (stamps > _LAST)).any():
        return None
    return pa.array(
        stamps if shown in ("stamp", "time") else stamps.astype("datetime64[D]"), mask=gaps
    )


def as_number(value: float | str, display: str, kind: str) -> float:
    """Convert seconds, a time or an ISO date to what the file stores; or raise `ValueError`."""
    shown, unit, epoch = _meaning(display, kind)
    if not shown:
        return float(value)
    if isinstance(value, float):
        return value / unit if shown in ("time", "duration") else value
    if "-" not in value[1:]:
        return pd.Timedelta(value).total_seconds() / unit
    stamp = np.datetime64(value)
    if shown == "month":
        return float((stamp.astype("M8[M]") - epoch.astype("M8[M]")).astype(int) // unit)
    if shown == "week":
        year = stamp.astype("M8[Y]")
        week = min(51, int((stamp - year.astype("M8[D]")) / np.timedelta64(7, "D")))
        return float(52 * (year - epoch.astype("M8[Y]")).astype(int) + week)
    return float((stamp - epoch) / np.timedelta64(round(unit * 1000), "ms"))


def _meaning(display: str, kind: str) -> tuple[str, float, np.datetime64]:
    """Look up what a display format shows, its unit, and the day from which it counts."""
    formats = {"dta": _STATA, "sav": _SPSS}.get(kind, _SAS)
    known = (each for name, each in formats.items() if re.fullmatch(rf"(?:{name})[\d.]*", display))
    shown, unit = next(known, ("", 0))
    return shown, unit, np.datetime64("1582-10-14" if kind == "sav" else "1960-01-01")

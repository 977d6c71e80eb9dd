"""Tell where “NA” is a label, as for North America, Namibia or sodium, and not a gap."""

import re
from collections.abc import Callable, Collection, Mapping
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from firviz.tables.columns.whole_numbers import words_in
from firviz.tables.patterns import GAPS_AMONG_WORDS
from firviz.tables.raw import RawColumn, sample_of

_SAMPLE, _MOST_COLUMNS = 300, 30
_REGIONS = {"eu", "emea", "apac", "apj", "latam", "mea", "mena", "anz", "sa", "af", "as", "oc"}
_REGIONS |= {"europe", "asia", "africa", "oceania", "euw", "eune", "oce", "row"}
_NORTH_AMERICA = re.compile(r"(north )?amer\w*|us|usa|united states|nam|noram")
_PLACE_WORDS = {"country", "countries", "countrycode", "iso", "iso2", "iso2c", "alpha2", "nation"}
_PLACE_WORDS |= {"nationality", "continent", "land", "pays", "pais", "país"}
_ANSWERS = {"YES", "NO", "TRUE", "FALSE", "POS", "NEG", "PASS", "FAIL", "MALE", "LOW", "HIGH"}
_MOST_STATES = 60  # more codes of two letters are those of countries


def na_labels(raws: Mapping[str, RawColumn], numbers: Mapping[str, np.ndarray]) -> dict[str, str]:
    """Give the spelling of “NA” in each column of text where it is a label."""
    file_avoids_it = cache(lambda: _has_other_gaps(raws, numbers))
    texts = (n for n, raw in raws.items() if n not in numbers and raw.cells.type == pa.string())
    return {name: label for name in texts if (label := _label_in(raws[name], file_avoids_it))}


def _label_in(raw: RawColumn, file_avoids_it: Callable[[], bool]) -> str | None:
    cells = {(cell or "").strip() for cell in sample_of(raw.cells, _SAMPLE)}
    others = {cell for cell in cells if cell.lower() not in GAPS_AMONG_WORDS}
    folded = {cell.lower() for cell in others}
    if 2 * len(folded & _REGIONS) >= len(folded) > 0:
        if any(map(_NORTH_AMERICA.fullmatch, folded)):
            return None
        return "na" if all(map(str.islower, others)) else "NA"
    if "Na" in cells and _mostly("[A-Z][a-z]?", others):
        return "Na"
    names_places = not _PLACE_WORDS.isdisjoint(words_in(raw.header))
    if _mostly("[A-Z]{2}", others) and (names_places or len(others) > _MOST_STATES):
        return "NA"
    if _mostly("[a-z]{2}", others) and names_places:
        return "na"
    is_like_others = _mostly("[A-Z]{2,5}", others) and others.isdisjoint(_ANSWERS)
    return "NA" if is_like_others and "NA" in cells and ("" in cells or file_avoids_it()) else None


def _mostly(pattern: str, labels: Collection[str]) -> bool:
    return sum(bool(re.fullmatch(pattern, each)) for each in labels) >= 0.8 * len(labels) > 0


def _has_other_gaps(raws: Mapping[str, RawColumn], numbers: Mapping[str, np.ndarray]) -> bool:
    """Tell whether the columns of numbers have gaps, and none that is written “NA”."""
    gapped = [raws[name].cells for name, values in numbers.items() if np.isnan(values).any()]
    written = (cells for cells in gapped[:_MOST_COLUMNS] if cells.type == pa.string())
    return bool(gapped) and all(pc.index(cells, "NA").as_py() < 0 for cells in written)

"""The files of SPSS, Stata and SAS."""

import datetime

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from firviz.errors import UserError
from firviz.tables import SizeLimits, read_table
from tests.tables.files import NAMES, VALUES, assert_holds, has_note, read

pytestmark = pytest.mark.slow

FRAME = pd.DataFrame(VALUES, columns=NAMES).assign(
    id=np.arange(101.0, 121), sex=[1.0, 2.0] * 10, day=datetime.date(2024, 5, 1)
)
SEXES = {1: "female", 2: "male"}
AGREEMENT = dict(enumerate(["never", "seldom", "at times", "often", "always"], 1))


@pytest.fixture
def written(tmp_path):
    def write(writer, frame=FRAME, **options):
        getattr(pyreadstat, f"write_{writer}")(frame, tmp_path / "file", **options)
        return (tmp_path / "file").read_bytes()

    return write


@pytest.mark.parametrize(
    ("writer", "options"),
    [("sav", {"compress": True}), ("dta", {}), ("dta", {"version": 10}), ("xport", {})],
)
def test_each_format(written, writer, options):
    table = read(written(writer, **options))
    np.testing.assert_allclose(table.matrix(NAMES), VALUES)
    assert (table.label, table.column("id").cells[0].as_py()) == ("id", 101)
    assert table.column("day").reason == "date or time"


def test_declared_codes_and_labels_of_spss(written):
    frame = FRAME.assign(often=[1.0, 2, 3, 4, 5] * 4)
    frame.loc[3, "mass"], frame.loc[4, "often"] = 85, 9
    content = written(
        "sav",
        frame,
        missing_ranges={"mass": [{"lo": 85, "hi": 86}], "often": [9]},
        variable_value_labels={"sex": SEXES, "often": AGREEMENT | {9: "refused"}},
        variable_measure={"sex": "nominal", "often": "ordinal"},
    )
    table = read(content)
    assert np.isnan([table.numbers("mass")[3], table.numbers("often")[4]]).all()
    assert table.column("sex").cells[:2].to_pylist() == ["female", "male"]
    assert table.column("often").reason is None
    assert has_note(table, "2 cells", "“mass” and “often”")
    kept = read(content, keep_codes=True)
    assert (kept.numbers("mass")[3], kept.numbers("sex")[1]) == (85, 2)


def test_missing_values_and_labels_of_stata(written):
    frame = FRAME.astype({"mass": object, "sex": int})
    frame.loc[3, "mass"] = "a"
    table = read(
        written(
            "dta", frame, missing_user_values={"mass": ["a"]}, variable_value_labels={"sex": SEXES}
        )
    )
    expected = VALUES.copy()
    expected[3, 2] = np.nan
    assert_holds(table, values=expected)
    assert table.column("sex").cells[1].as_py() == "male"


STAMP = datetime.datetime(2024, 3, 21, 20, 30)
SINCE_1960, SINCE_1582 = (
    (STAMP - datetime.datetime(*epoch)).total_seconds() for epoch in [(1960, 1, 1), (1582, 10, 14)]
)
DAYS = SINCE_1960 // 86_400
DISPLAYED = {
    "dta": {
        "%tc": (1000 * SINCE_1960, STAMP),
        "%tcDD/NN/CCYY_HH:MM": (1000 * SINCE_1960, STAMP),
        "%tcHH:MM": (1000 * SINCE_1960, STAMP),
        "%tcHH:MM:SS": (73_800_000, STAMP.time()),
        "%tdDD_Mon_CCYY": (DAYS, STAMP.date()),
        "%-tdnn/dd/YY": (DAYS, STAMP.date()),
        "%tw": (64 * 52 + 2, datetime.date(2024, 1, 15)),
        "%tm": (64 * 12 + 2, datetime.date(2024, 3, 1)),
        "%tq": (64 * 4 + 1, datetime.date(2024, 4, 1)),
        "%9.0g": (DAYS, DAYS),
        "%td": (1e9, 1e9),
    },
    "sav": {
        "DATETIME20": (SINCE_1582, STAMP),
        "EDATE10": (SINCE_1582, STAMP.date()),
        "MOYR8": (SINCE_1582, STAMP.date()),
        "TIME8": (73_800, STAMP.time()),
        "TIME11.2": (108_000, datetime.timedelta(hours=30)),
        "DTIME11": (3600, datetime.timedelta(hours=1)),
    },
    "xport": {
        "DATETIME20.": (SINCE_1960, STAMP),
        "DATE11.": (DAYS, STAMP.date()),
        "MONYY7.": (DAYS, STAMP.date()),
        "TIME8.": (-90, datetime.timedelta(seconds=-90)),
    },
}


@pytest.mark.parametrize("writer", DISPLAYED)
def test_dates_and_times_in_any_display_format(written, writer):
    cases = {f"x{at}": case for at, case in enumerate(DISPLAYED[writer].items())}
    columns = {name: [number] * 19 + [np.nan] for name, (_, (number, _)) in cases.items()}
    formats = {name: display for name, (display, _) in cases.items()}
    table = read(written(writer, FRAME.assign(**columns), variable_format=formats))
    found = {formats[name]: table.column(name).cells[-2:].to_pylist() for name in cases}
    assert found == {display: [value, None] for display, (_, value) in cases.values()}


def test_durations_of_spss_are_measurements(written):
    seconds = np.append(3600 * VALUES[:19, 1].round() + 6 * 3600, -99)
    options = {"variable_format": {"took": "TIME8"}, "missing_ranges": {"took": [-99]}}
    table = read(written("sav", FRAME.assign(took=seconds), **options))
    np.testing.assert_array_equal(table.numbers("took"), [*seconds[:19], np.nan])
    assert table.column("took").reason is None


def test_damage_and_size(written):
    content = written("sav")
    with pytest.raises(UserError, match="SPSS file is damaged"):
        read(content[: len(content) // 2])
    with pytest.raises(UserError, match="FIRVIZ_MAX_CELLS"):
        read_table(content, limits=SizeLimits(max_cells=100))

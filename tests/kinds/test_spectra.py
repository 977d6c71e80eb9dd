from base64 import b64decode

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import firviz
from firviz.samples import SAMPLES
from firviz.tables.editing import with_cells
from firviz.tables.reader import read_table
from tests.helpers import correlated, shared_file
from tests.kinds.tables import WAVELENGTHS, spectra, written
from tests.plots import numbers, points, trace_named


def kind_of(source, **settings):
    return firviz.analyse(source, **settings).summary()["settings"]["kind"]


@pytest.mark.slow
@pytest.mark.parametrize("names", ["{}", "X{}", "{} nm", "{}.0", "nir_{}", "{} cm-1"])
@pytest.mark.parametrize("falling", [False, True])
def test_spectra_are_recognised_beside_reference_columns(tmp_path, names, falling):
    frame = spectra(names=names).assign(lot2=np.arange(60) % 7 + 0.5)
    frame = frame.iloc[:, ::-1] if falling else frame
    found = firviz.analyse(written(tmp_path, frame))
    summary = found.summary()
    assert (summary["settings"]["kind"], len(summary["columns"])) == ("spectra", 60)
    assert summary["set_aside"]["fat"] == summary["set_aside"]["lot2"] == "beside the spectra"
    assert any(note.startswith("These look like spectra") for note in found.notes)
    axis = found.plot("spectra").layout.xaxis
    assert axis.range == ((1218, 1100) if falling else (1100, 1218))
    assert axis.title.text.startswith("Wavenumber" if "cm" in names else "Wavelength")


def test_spectra_that_lie_in_columns_are_turned(tmp_path):
    curves = spectra().set_index("sample").drop(columns="fat")
    path = written(tmp_path, curves.T.rename_axis("Wavelength (nm)").reset_index())
    found = firviz.analyse(path).verdicts
    assert found.label.tolist() == curves.index.tolist()
    assert_allclose(found.severity, firviz.analyse(curves).verdicts.severity)


@pytest.mark.slow
def test_other_tables_are_not_taken_for_spectra_or_counts():
    growth = np.cumsum(np.abs(correlated(40, 30)), axis=1)
    assert kind_of(pd.DataFrame(growth, columns=range(1990, 2020))) == "table"
    assert kind_of(pd.DataFrame(correlated(80, 40)).add_prefix("q")) == "table"
    assert {name for name in SAMPLES if kind_of(SAMPLES[name].path) != "table"} == {
        "octane",
        "genes",
    }


@pytest.mark.parametrize(
    ("name", "numbers", "has_time", "kind"),
    [
        ("TC{}", range(1, 25), True, "table"),
        ("TC{}", range(1, 25), False, "table"),
        ("TC{}", range(101, 165), True, "table"),
        ("soil_{}cm", range(5, 125, 5), True, "table"),
        ("{}", range(24), True, "table"),
        ("V{}", range(1, 61), False, "spectra"),
        ("ch{}", range(1, 129), True, "spectra"),
        ("X{}", range(400, 640, 10), True, "spectra"),
        ("A{} nm", range(400, 424), True, "spectra"),
    ],
)
def test_a_log_of_numbered_sensors_is_no_spectra(name, numbers, has_time, kind):
    heat = 900 + 80 * np.sin(np.linspace(0, 3, len(numbers))) + correlated(30, len(numbers)) / 9
    frame = pd.DataFrame(heat.round(2), columns=[name.format(each) for each in numbers])
    frame.insert(0, "at", pd.date_range("2024-03-01", periods=30, freq="h") if has_time else "a")
    assert read_table(frame.to_csv(index=False).encode()).kind == kind


def test_spectra_can_be_flagged_as_a_plain_table():
    frame = spectra()
    frame.loc[4, "fat"] = 900
    plain = firviz.flag(frame, kind="table", methods="fir", all_rows=True)
    assert "look like" not in " ".join(plain.attrs["notes"])
    assert plain.reason[4].startswith("fat is 900")
    assert not firviz.flag(frame, all_rows=True).fir_strong[4]
    assert firviz.analyse(frame).verdicts.column[4] == "fat"


@pytest.mark.parametrize("steps", [None, "snv,derivative:2"])
def test_a_spike_is_named_at_its_wavelength_with_the_value_beneath(steps):
    frame, places = spectra(), {3: "1100", 17: "1130", 40: "1216"}
    true = [frame.loc[row, name] for row, name in places.items()]
    for (row, name), height in zip(places.items(), (0.05, -0.02, 0.02), strict=True):
        frame.loc[row, name] += height
    found = firviz.analyse(frame, preprocess=steps)
    suspects = found.verdicts.query("finding == 'suspect'")
    assert suspects.column.to_dict() == places
    assert_allclose(suspects.expected, true, atol=4e-3)
    assert found.summary()["headline"].startswith("There are 3 spikes.")
    first, figure = suspects.sort_values("rank").iloc[0], found.plot("suspect-1")
    for name, height in (("Looks wrong", first.value), ("Expected", first.expected)):
        assert_allclose(points(trace_named(figure, name)), [(int(first.column), height)], atol=1e-4)
    assert (int(first.column), first.value) in points(trace_named(figure, "This spectrum"))
    assert sorted(found.plot("spectra").data[-1].x) == [1100, 1130, 1216]


def test_new_rows_and_saved_files_get_the_same_steps(tmp_path):
    fitted, new = spectra(), spectra(12, seed=1)
    new.iloc[2, 10:25] += 0.1
    new.loc[7, "1150"] += 0.02
    settings = {"preprocess": ["range:1110:1200", "msc", "smooth:5"], "n_components": "cv"}
    direct = firviz.analyse(new, against=fitted, **settings)
    assert direct.verdicts.query("finding == 'suspect'").label.tolist() == ["S03", "S08"]
    firviz.analyse(fitted, **settings).save_model(tmp_path / "a.model")
    direct.export(tmp_path / "a.firviz")
    by_model = firviz.analyse(new, against=tmp_path / "a.model")
    for again in (by_model, firviz.analyse(tmp_path / "a.firviz")):
        pd.testing.assert_frame_equal(again.verdicts, direct.verdicts)
    alone = firviz.analyse(new[2:3], against=tmp_path / "a.model").verdicts
    assert alone.severity.item() == pytest.approx(direct.verdicts.severity[2])
    low, high, residual = (numbers(trace.y) for trace in by_model.plot("residual-3").data)
    assert_allclose(residual, numbers(direct.plot("residual-3").data[-1].y))
    assert (low < high).all() and (residual > high).any()


@pytest.mark.slow
def test_the_overlay_draws_flagged_spectra_last_and_loses_no_peak():
    rng = np.random.default_rng(0)
    curves = np.sin(np.arange(3000) / 300) * rng.normal(1, 0.05, (400, 1))
    curves += rng.normal(0, 1e-3, curves.shape)
    curves[5] *= 3
    curves[5, 1234] = 9
    figure = firviz.analyse(curves, kind="spectra").plot("spectra").to_dict()
    lines = [trace for trace in figure["data"] if trace["mode"] == "lines"]
    assert lines[0]["name"] == "Regular"
    heights = [np.frombuffer(b64decode(t["y"]["bdata"]), "f4") for t in lines]
    assert max(map(np.nanmax, heights[1:])) == 9
    assert sum(map(len, heights)) < 60_000


def test_spectra_in_time_have_episodes_in_the_units_that_are_fitted():
    frame = spectra(200)
    frame.iloc[150:, 25:35] += 0.05
    found = firviz.analyse(frame, time="row", reference_rows="1-120", preprocess="snv")
    assert found.episodes[["first_row", "last_row"]].to_numpy().tolist() == [[151, 200]]
    distances = found.plot("timeline").data[0]
    over = np.array(distances.customdata)[numbers(distances.y) > 1]
    assert set(range(151, 201)) <= set(over) and len(over) < 70


def test_seven_of_eight_spikes_in_the_meat_spectra_are_named():
    meat, rng = pd.read_csv(shared_file("field/meat-spectra.csv")), np.random.default_rng(7)
    rows, columns = rng.choice(len(meat), 8, replace=False), rng.integers(1, 101, 8)
    for row, column in zip(rows, columns, strict=True):
        meat.iloc[row, column] += 0.02
    found = firviz.analyse(meat).verdicts
    assert (found.column[rows] == meat.columns[columns]).sum() >= 7
    assert (found.finding == "suspect").sum() <= 20


@pytest.mark.parametrize("steps", ["none", "snv", "msc", "snv,derivative:2"])
def test_held_out_meat_spectra_are_seldom_flagged(steps):
    meat = pd.read_csv(shared_file("field/meat-spectra.csv"))
    found = firviz.analyse(meat[1::2], against=meat[::2], preprocess=steps)
    assert found.verdicts.fir_flagged.mean() < 0.1


def test_the_six_with_alcohol_are_a_group_of_the_octane_spectra():
    (group,) = firviz.analyse(SAMPLES["octane"].path).summary()["groups"]
    assert tuple(group["rows"]) == SAMPLES["octane"].known_outliers


def test_a_range_makes_no_spike():
    meat = shared_file("field/meat-spectra.csv")
    assert firviz.analyse(meat, preprocess="range:910:990").summary()["suspects"] == []


def test_spectra_that_are_read_as_counts_are_doubted():
    found = firviz.analyse(shared_file("field/meat-spectra.csv"), kind="counts")
    assert any("few of them are whole numbers" in note for note in found.notes)


def with_bands(frame, bands, width=4):
    """Each has a row, a height and the place of its wavelength."""
    frame, along = frame.reset_index(drop=True), np.arange(100)
    for row, height, place in bands:
        frame.iloc[row, 1:101] += height * np.exp(-0.5 * ((along - place) / width) ** 2)
    return frame


def mixtures(n, seed):
    """Of seven substances, so that two components leave more than a small band adds."""
    rng, along = np.random.default_rng(seed), np.arange(100)
    pure = np.exp(-0.5 * ((along - np.linspace(5, 95, 7)[:, None]) / 11) ** 2)
    curves = rng.lognormal(0, 0.15, (n, 7)) @ pure * rng.lognormal(0, 0.2, (n, 1))
    curves += rng.normal(2, 0.5, (n, 1)) + rng.normal(0, 3e-4, curves.shape)
    return pd.DataFrame(curves, columns=850 + 2 * along).rename(index="S{}".format).reset_index()


def meat_in_two():
    meat = pd.read_csv(shared_file("field/meat-spectra.csv"))
    return meat[:150], meat[150:]


BANDS = [(3, 0.04, 20), (20, 0.08, 40), (33, 0.12, 60), (50, 0.2, 80)]


@pytest.mark.slow
@pytest.mark.parametrize("steps", ["none", "snv", "msc", "snv,derivative:1"])
@pytest.mark.parametrize(
    "files", [lambda: (mixtures(120, 0), mixtures(60, 1)), meat_in_two], ids=["mixtures", "meat"]
)
def test_foreign_bands_in_a_second_file_are_listed_and_no_clean_spectrum_is(tmp_path, files, steps):
    fitted, clean = files()
    new = with_bands(clean, BANDS)
    found = firviz.analyse(new, against=fitted, preprocess=steps).verdicts
    listed = found.query("finding == 'suspect'")
    assert listed.index.tolist() == [3, 20, 33, 50]
    assert listed.fir_flagged.all()
    assert "hidden" not in set(found.fir_kind.drop(listed.index))
    firviz.analyse(fitted, preprocess=steps).save_model(tmp_path / "a.model")
    assert_allclose(
        firviz.analyse(new, against=tmp_path / "a.model").verdicts.severity, found.severity
    )


def test_a_foreign_band_among_the_fitted_spectra_is_named_at_its_wavelength():
    found = firviz.analyse(with_bands(mixtures(120, 0), [*BANDS[:3], (50, -0.05, 80)]))
    reasons = found.verdicts.query("finding == 'suspect'").reason
    places = ("high at 890", "high at 930", "high at 970", "low at 1010")
    assert all("shape" in why and at in why for why, at in zip(reasons, places, strict=True))
    heights = found.plot("residual-4").data[-1].y
    assert found.plot("suspect-1").data[-1].name == "Residual"
    residual = numbers(heights)
    assert residual.max() == pytest.approx(0.04, abs=0.005)


def two_peaks(n, seed, rows=(), height=0.0):
    """Three components leave only noise, so that a further one is free to follow a band."""
    rng, along = np.random.default_rng(seed), np.arange(1000, 1400, 2)
    peaks = np.exp(-0.5 * ((along - np.c_[[1100, 1280, 1350]]) / np.c_[[30, 40, 8]]) ** 2)
    curves = rng.normal([1, 0.6], 0.1, (n, 2)) @ peaks[:2] + rng.normal(0.2, 0.03, (n, 1))
    curves[list(rows)] += height * peaks[2]
    return pd.DataFrame(curves + rng.normal(0, 0.001, curves.shape), columns=along)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "rows", "height"),
    [
        (50, [], 0),
        (20, [], 0),
        (50, [7], 0.02),
        (50, [7], 0.05),
        (50, [7], 0.2),
        (25, [7], 0.05),
        (50, [7, 8, 9], 0.05),
    ],
)
def test_a_band_is_listed_though_a_component_could_follow_it(n, rows, height):
    for seed in range(4):
        found = firviz.analyse(two_peaks(n, seed, rows, height)).verdicts
        assert found.index[found.finding.isin(["suspect", "group"])].tolist() == rows


def test_a_band_in_a_second_file_is_not_excused_by_components_of_noise():
    for seed in range(4):
        new, fitted = two_peaks(20, seed, [7], 0.02), two_peaks(30, seed + 10)
        found = firviz.analyse(new, against=fitted).verdicts
        assert found.query("finding == 'suspect'").index.tolist() == [7]


def test_a_bridged_gap_is_no_foreign_band():
    new = mixtures(60, 1)
    new.iloc[::3, 30:40] = np.nan
    found = firviz.analyse(new, against=mixtures(120, 0), preprocess="smooth")
    assert found.summary()["suspects"] == []


@pytest.mark.parametrize("shape", [(1, 1), (1, 0.3), (0.5, 1, 0.5), (-1, -1, -0.8)])
def test_a_spike_of_several_points_is_named_once_and_mended_whole(shape):
    frame = spectra()
    names = ["1150", "1152", "1154"][: len(shape)]
    true = frame.loc[16, names].tolist()
    frame.loc[16, names] += 0.02 * np.array(shape)
    (cell,) = firviz.analyse(frame)._answer.findings.cells
    assert (cell.row, cell.fault.name) == (16, "spike")
    assert cell.fix == pytest.approx(dict(zip(names, true, strict=True)), abs=2e-3)


@pytest.mark.parametrize("spell", ["{}.0", "X{}"])
def test_a_second_file_is_matched_by_its_wavelengths_however_they_are_spelled(spell):
    new = spectra(20, seed=1)
    new.loc[3, "1150"] += 0.02
    expected = firviz.analyse(new, against=spectra()).verdicts
    new = new.rename(columns=lambda name: spell.format(name) if name.isdigit() else name)
    found = firviz.analyse(new, against=spectra())
    pd.testing.assert_frame_equal(found.verdicts, expected)
    assert "spike at 1150" in found.verdicts.reason.iloc[3]
    assert "Interpolated" not in " ".join(found.notes)


def on_grid(along, n=20, seed=1):
    """Steep bands, which a shift of a fraction of a step moves by far more than their noise."""
    rng = np.random.default_rng(seed)
    bands = np.exp(-(((along - np.c_[[1130, 1180]]) / 14) ** 2))
    curves = rng.normal(1, 0.1, (n, 2)) @ bands + rng.normal(0, 1e-3, (n, len(along)))
    return pd.DataFrame(curves.round(5), columns=[f"{each:g}" for each in along])


@pytest.mark.parametrize(("start", "step"), [(1100.1, 2), (1100.8, 2), (1099, 2), (1100, 1.92)])
def test_spectra_on_another_grid_are_interpolated_and_keep_their_own_wavelengths(
    tmp_path, start, step
):
    new, fitted = on_grid(np.arange(start, 1219.5, step)), on_grid(WAVELENGTHS, 60, 0)
    name = new.columns[20]
    true, new.loc[3, name] = new.loc[3, name], new.loc[3, name] + 0.1
    found = firviz.analyse(written(tmp_path, new), against=fitted)
    assert found.summary()["headline"].startswith("There is 1 spike. FIRviz checked 20 new")
    (cell,) = found._answer.findings.cells
    assert cell.fix == pytest.approx({name: true}, abs=0.005)
    assert cell.reason.startswith(f"A spike at {name}: ")
    marked = points(trace_named(found.plot("suspect-1"), "Looks wrong"))
    assert_allclose(marked, [(float(name), cell.value)], atol=1e-3)
    assert found.verdicts.column[3] == name
    mended = with_cells(found._answer.analysis.table, {(3, name): float(true)})
    before = found._answer.analysis.table.matrix(fitted.columns)
    assert (before - mended.matrix(fitted.columns))[3].max() > 0.05


def test_a_wavelength_that_the_second_file_lacks_is_not_made_up():
    found = firviz.analyse(spectra(20, seed=1).drop(columns="1150"), against=spectra())
    assert found.summary()["headline"].startswith("1150 is not in the file.")


@pytest.mark.parametrize("names", [["1102", "1104"], ["1104", "1106"], ["1214", "1216"]])
def test_a_wide_spike_at_an_end_is_not_blamed_on_a_sound_point(names):
    frame = spectra()
    true = frame.loc[16, names].tolist()
    frame.loc[16, names] += [0.05, 0.04]
    (cell,) = firviz.analyse(frame)._answer.findings.cells
    assert cell.fix == pytest.approx(dict(zip(names, true, strict=True)), abs=5e-3)


def noisy_spectra():
    frame = spectra()
    frame.iloc[:, 1:61] += np.random.default_rng(0).normal(0, 0.002, (60, 60))
    return frame


@pytest.mark.parametrize(("start", "width"), [(25, 5), (25, 12), (25, 36), (1, 5), (47, 12)])
def test_a_spike_too_wide_to_mend_is_listed_with_no_fix(start, width):
    frame = noisy_spectra()
    frame.iloc[16, start : start + width] += 0.3
    (cell,) = firviz.analyse(frame)._answer.findings.cells
    assert (cell.row, cell.column, cell.fix) == (16, None, {})


@pytest.mark.parametrize("names", [["1100", "1102"], ["1216", "1218"], ["1100", "1102", "1104"]])
def test_a_flat_spike_on_the_last_points_is_mended_whole(names):
    frame = noisy_spectra()
    true = frame.loc[16, names].tolist()
    frame.loc[16, names] += 0.3
    (cell,) = firviz.analyse(frame)._answer.findings.cells
    assert cell.fix == pytest.approx(dict(zip(names, true, strict=True)), abs=0.04)

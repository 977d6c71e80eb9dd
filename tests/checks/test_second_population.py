"""A large second population is reported, whether or not a fit can leave it out."""

import numpy as np
import pandas as pd
import pytest

import firviz
from firviz.cli import main
from tests.helpers import correlated, shared_file

FAULTS = {
    "times 1,000": lambda cells: cells * 1000,
    "over 1,000": lambda cells: cells / 1000,
    "a fixed value": lambda cells: 0 * cells,
    "an offset": lambda cells: cells + 20,
}


def table(n, p, count, fault=FAULTS["times 1,000"]):
    """With `count` rows, strewn over it, whose first column has the fault."""
    values, rows = correlated(n, p), np.random.default_rng(1).permutation(n)[:count]
    values[rows, 0] = fault(values[rows, 0])
    frame = pd.DataFrame(values, columns=["flow", *(f"t{chr(97 + j)}" for j in range(p - 1))])
    return frame, set((rows + 1).tolist())


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize(("n", "p"), [(40, 3), (300, 5), (100, 15), (3000, 10)])
@pytest.mark.parametrize("share", [0.3, 0.35, 0.45])
def test_it_is_a_group_that_names_its_column(n, p, share, fault):
    frame, rows = table(n, p, int(share * n), FAULTS[fault])
    summary = firviz.analyse(frame).summary()
    (group,) = summary["groups"]
    assert set(group["rows"]) == rows
    side = "higher" if fault in ("times 1,000", "an offset") else "lower"
    assert f"{len(rows):,} rows form a group, with far {side} flow" in summary["headline"]


@pytest.mark.parametrize("count", [150, 165, 195])
def test_where_half_or_more_have_the_fault_the_others_are_the_group(count):
    frame, rows = table(300, 5, count)
    (group,) = firviz.analyse(frame).summary()["groups"]
    assert set(group["rows"]) in (rows, set(range(1, 301)) - rows)
    assert len(group["rows"]) == 300 - count


def test_the_settings_of_an_experiment_are_no_group():
    frame, _ = table(300, 5, 0)
    frame["dose"] = np.tile([0.5, 1.5, 100.5, 101.5], 75)
    assert firviz.analyse(frame).summary()["groups"] == []


def test_the_summary_and_the_notes_say_which_share_was_used():
    lowered, usual = (firviz.analyse(table(300, 5, count)[0]) for count in (105, 0))
    assert [each.summary()["settings"]["alpha"] for each in (lowered, usual)] == [0.5, 0.75]
    assert lowered.summary()["headline"].startswith("105 rows form a group")
    assert "no more than chance gives" in lowered.summary()["headline"]
    assert any(note.startswith("About 35% of the rows stand apart") for note in lowered.notes)
    assert usual.summary()["headline"].startswith("Nothing stands out.")


def test_a_wrong_cell_is_still_found_beside_it():
    frame, rows = table(300, 5, 105)
    row = min(set(range(1, 301)) - rows)
    frame.loc[row - 1, "tb"] += 9
    suspects = firviz.analyse(frame).summary()["suspects"]
    assert [(cell["row"], cell["column"]) for cell in suspects] == [(row, "tb")]


def test_a_long_fault_in_a_record_is_an_episode():
    frame = table(600, 5, 0)[0]
    frame.loc[360:, "flow"] += 12
    episodes = firviz.analyse(frame, time="row").summary()["episodes"]
    assert [(each["first_row"], each["last_row"]) for each in episodes] == [(361, 600)]


def test_the_gentoo_penguins_are_a_group():
    frame = pd.read_csv(shared_file("real/penguins.csv"))
    (group,) = firviz.analyse(frame).summary()["groups"]
    assert set(frame.species[np.array(group["rows"]) - 1]) == {"Gentoo"}
    assert len(group["rows"]) >= 120


def test_the_headline_of_the_flags_gives_no_all_clear_either(tmp_path, capsys):
    table(300, 5, 150)[0].to_csv(path := tmp_path / "flows.csv", index=False)
    assert main(["flag", str(path), "--method", "fir"]) == 0
    assert "The rows fall into two groups by flow" in capsys.readouterr().err


def parcels(seed):
    rng = np.random.default_rng(seed)
    size = rng.normal(size=300)
    laws = {"length": (40, 6, 2), "width": (30, 4, 2), "weight": (6, 1, 0.4), "price": (14, 2, 0.8)}
    columns = {name: a + b * size + rng.normal(0, c, 300) for name, (a, b, c) in laws.items()}
    return pd.DataFrame(columns).round(2)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("columns", "fault", "most_astray"),
    [
        (["weight"], lambda cells: 0 * cells, 0),
        (["price"], lambda cells: cells + 6, 4),  # plain only beside the other columns
        (["length", "width"], lambda cells: cells / 2.54, 4),
    ],
)
def test_a_population_close_by_is_reported_whole(columns, fault, most_astray, seed):
    frame = parcels(seed)
    frame.loc[180:, columns] = fault(frame.loc[180:, columns])
    summary = firviz.analyse(frame).summary()
    (group,) = summary["groups"]
    assert len(set(group["rows"]) ^ set(range(181, 301))) <= most_astray
    assert columns[0] in summary["headline"]


@pytest.mark.parametrize("seed", range(6))
def test_slips_beside_it_do_not_hide_it_from_the_fit(seed):
    frame = parcels(seed)
    frame.loc[195:, "weight"] *= 1000
    frame.loc[20, "price"] *= 10
    frame.loc[250, "length"] *= 10
    assert firviz.analyse(frame).verdicts.fir_flagged[195:].all()


def test_of_two_equal_heaps_the_fixed_value_is_the_group():
    frame = parcels(0)
    frame.loc[150:, "weight"] = 1
    assert firviz.analyse(frame).summary()["groups"][0]["rows"] == list(range(151, 301))


def test_a_group_that_leaves_its_partners_is_set_against_what_they_suggest():
    rng, ramp = (
        np.random.default_rng(0),
        np.interp(range(300), [0, 110, 200, 299], [20, 1100, 1100, 150]),
    )
    frame = pd.DataFrame(rng.normal(ramp[:, None], 1.5, (300, 8)), columns=[*"abcdefgh"])
    frame.loc[130:165, "c"] -= 40
    (group,) = firviz.analyse(frame).summary()["groups"]
    assert "with far lower c than their other columns suggest" in group["description"]
    assert "Typically c is 1,060 where they suggest 1,100." in group["description"]

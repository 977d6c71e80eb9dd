"""“NA” is a label where it stands for North America, Namibia or sodium, and else a gap."""

import numpy as np
import pandas as pd
import pytest

from firviz.cli import main
from firviz.export.own_file.cell_text import own_gap
from firviz.model.levels import levels_of
from firviz.tables.editing import with_cells
from firviz.tables.reader import read_table


def table_with(header, labels, gap=None):
    """`gap` is written once among the numbers."""
    lines = [f"{n}.5,{n % 7}.25,{label}" for n, label in enumerate(labels.split(",") * 8)]
    lines += [f"{gap},1.75,{labels.split(',')[0]}"] * (gap is not None)
    return read_table("\n".join([f"x,y,{header}", *lines]).encode())


@pytest.mark.parametrize(
    ("header", "labels", "gap", "label"),
    [
        ("region", "EU,NA,APAC", None, "NA"),
        ("market", "EMEA,NA,LATAM,APAC", "NA", "NA"),
        ("server", "eu,na", None, "na"),
        ("continent", "AF,AS,EU,NA,OC,SA", None, "NA"),
        ("Country code", "ZA,BW,NA,AO", "NA", "NA"),
        ("origin", "ZA,BW,NA,AO", "", "NA"),
        ("origin", "ZA,BW,NA,", None, "NA"),
        ("element", "K,Na,Ca,Mg,NA", None, "Na"),
        ("fuel", "Diesel,Petrol,NA", "", None),
        ("origin", "Asia,Europe,USA,NA", None, None),
        ("state", "CA,NY,TX,NA", "NA", None),
        ("state", "CA,NY,TX,NA", None, None),
        ("sex", "M,F,NA", "", None),
        ("smoker", "YES,NO,NA", "", None),
        ("country", "Chile,Peru,NA", None, None),
    ],
)
def test_the_column_or_the_file_shows_what_it_is(header, labels, gap, label):
    column = table_with(header, labels, gap).column(header)
    kept = [each for each in labels.split(",") if each == label or each.lower() not in ("", "na")]
    assert levels_of(column).names == sorted(kept)
    assert column.levels == len(kept)
    assert column.missing == 8 * (len(labels.split(",")) - len(kept))


def test_it_stays_a_label_after_a_correction():
    table = with_cells(table_with("origin", "ZA,BW,NA,AO", ""), {(0, "origin"): "NA"})
    assert (table.column("origin").missing, table.column("origin").levels) == (0, 4)


def sales(rows=150, seed=0):
    random = np.random.default_rng(seed)
    frame = pd.DataFrame(random.normal(50, 3, (rows, 3)).round(2), columns=[*"abc"])
    return frame.assign(region=np.resize(["EU", "NA", "APAC"], rows))


def test_a_model_judges_a_file_of_that_level_alone(tmp_path, capsys):
    sales().to_csv(usual := tmp_path / "usual.csv", index=False)
    sales(60, 1).query("region == 'NA'").to_csv(new := tmp_path / "new.csv", index=False)
    model = str(tmp_path / "usual.model")
    assert main(["check", str(usual), "--by", "region", "-o", model]) == 0
    assert main(["check", str(new), "--against", model]) == 0
    assert "FIRviz checked 20 new rows" in " ".join(capsys.readouterr().out.split())


def test_a_blanked_cell_does_not_become_north_america(tmp_path):
    sales().to_csv(path := tmp_path / "sales.csv", index=False)
    column = read_table(path).column("region")
    assert own_gap(column) is None
    with_a_gap = with_cells(read_table(path), {(0, "region"): None})
    assert own_gap(with_a_gap.column("region")) == ""

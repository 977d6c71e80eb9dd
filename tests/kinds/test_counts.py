import pickle
import re
from functools import partial
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import firviz
from benchmarks.kinds import REJECTED
from firviz.cli import main
from firviz.tables import read_table
from tests.helpers import shared_file
from tests.kinds.tables import NOISY, SUMMARIES, as_file, counts, written


def worst(found, count=1):
    return found.verdicts.nsmallest(count, "rank").label.tolist()


def test_genes_in_rows_are_recognised_and_each_step_is_stated():
    found = firviz.analyse(frame := counts())
    assert found.verdicts.label.tolist() == found.verdicts.index.tolist() == list(frame)[1:]
    assert found.verdicts.query("finding == 'suspect'").label.tolist() == [NOISY]
    kept = (frame.iloc[:-2, 1:].median(axis=1) >= 10).sum()
    notes = " ".join(found.notes)
    for words in ("1,500 genes in 24 samples", *SUMMARIES, f"the {kept:,} genes", "count + 4"):
        assert words in notes
    changed = firviz.analyse(frame, preprocess="min-count:100,log2:1").summary()
    assert changed["settings"]["preprocess"] == ["min-count:100", "log2:1"]
    assert len(changed["columns"]) == (frame.iloc[:-2, 1:].median(axis=1) >= 100).sum()


@pytest.mark.slow
def test_other_layouts_give_the_same_verdicts(tmp_path):
    frame = counts()
    expected = firviz.analyse(frame).verdicts.severity.to_numpy()
    described = frame[:-2].rename(columns={"gene_id": "Geneid"})
    for place, (name, value) in enumerate({"Chr": "I", "Start": 7, "Length": 900}.items(), 1):
        described.insert(place, name, value if name == "Chr" else np.arange(1500) * 3 + value)
    feature_counts = tmp_path / "featureCounts.txt"
    feature_counts.write_bytes(b"# Program:featureCounts v2\n" + as_file(described, "\t"))
    from_r = tmp_path / "r.txt"
    frame.set_index("gene_id").to_csv(from_r, sep="\t", index_label=False)
    frame.to_parquet(tmp_path / "a.parquet")
    entrez = frame[:-2].assign(gene_id=np.arange(1500) * 7 + 100)
    for source in (
        feature_counts,
        from_r,
        tmp_path / "a.parquet",
        entrez,
        frame.set_index("gene_id"),
    ):
        assert_allclose(firviz.analyse(source).verdicts.severity, expected)
    flat = frame.set_index("gene_id").T.rename_axis("sample")
    assert_allclose(firviz.analyse(flat, kind="counts").verdicts.severity, expected)


def test_counts_under_unknown_names_are_offered_and_negative_ones_refused():
    frame = counts()[:-2].assign(gene_id=[f"g{i}x" for i in range(1500)])
    frame = frame.rename(columns={"gene_id": "name"})
    table = read_table(as_file(frame))
    assert (table.kind, table.notes[-1].changes) == ("table", {"kind": "counts"})
    assert worst(firviz.analyse(frame, kind="counts")) == [NOISY]
    frame.loc[3, NOISY] = -2
    with pytest.raises(firviz.UserError, match=f"cannot be negative.*{NOISY}"):
        firviz.analyse(frame, kind="counts")


def test_a_failed_library_and_a_count_of_999_are_counts_like_any_other():
    frame = counts()
    frame["control_003"] = 0
    frame.loc[[5, 9, 11], "control_001"] = 999
    found = firviz.analyse(frame)
    assert set(worst(found, 2)) == {"control_003", NOISY}
    assert "gap" not in " ".join(found.notes)


def test_exchanged_samples_are_found_by_their_prefixes():
    frame = counts(samples=40).rename(
        columns={"control_001": "treated_002", "treated_002": "control_001"}
    )
    found = firviz.analyse(frame)
    assert found.summary()["headline"].startswith("2 samples may be mislabelled.")
    assert found.verdicts.expected.dropna().to_dict() == {
        "treated_002": "control",
        "control_001": "treated",
    }


def test_the_cleaned_matrix_goes_out_as_it_came(tmp_path):
    frame = counts()
    path = written(tmp_path, frame, "counts.tsv", "\t")
    firviz.analyse(path, leave_out=[8]).export(tmp_path / "out.tsv", "corrected")
    assert (tmp_path / "out.tsv").read_text("utf-8-sig").splitlines() == (
        as_file(frame.drop(columns=NOISY), "\t").decode().splitlines()
    )
    found = firviz.analyse(path)
    listed = found.verdicts.query("finding == 'suspect'").label
    for name, read in (
        ("out.parquet", pd.read_parquet),
        ("out.xlsx", partial(pd.read_excel, engine="calamine")),
    ):
        found.export(tmp_path / name, "cleaned")
        pd.testing.assert_frame_equal(
            read(tmp_path / name), frame.drop(columns=listed), check_dtype=False
        )
    found.export(tmp_path / "all.csv", "findings")
    assert list(pd.read_csv(tmp_path / "all.csv"))[:4] == ["row", "sample", "prefix", "finding"]


def test_annotations_join_by_name_and_the_strays_are_listed(tmp_path, capsys):
    frame = counts()
    names = [name.upper() for name in frame.columns[2:]] + ["control_099"]
    annotations = pd.DataFrame({"lane": np.arange(24) // 12, "Run": names})[::-1]
    found = firviz.analyse(frame, annotations=annotations, by="lane")
    assert "It lacks control_001. The table lacks control_099." in " ".join(found.notes)
    assert found.verdicts.finding["control_001"] == "not judged"
    found.export(tmp_path / "a.firviz")
    again = firviz.analyse(tmp_path / "a.firviz").verdicts
    assert_allclose(again.severity, found.verdicts.severity)
    files = [str(written(tmp_path, each, f"{len(each)}.csv")) for each in (frame, annotations)]
    assert main(["check", files[0], "--annotations", files[1], "--by", "lane", "--fail"]) == 1
    assert NOISY in capsys.readouterr().out
    for wrong, words in (
        (annotations.assign(Run=range(24)), "none of the table's names"),
        (pd.concat([annotations, annotations[5:6]]), "twice"),
        (annotations[["Run"]].reset_index(drop=True), "the names alone"),
    ):
        with pytest.raises(firviz.UserError, match=words):
            firviz.analyse(frame, annotations=wrong)


def test_the_plots_show_the_numbers_of_the_file():
    frame = counts()
    frame.loc[frame.iloc[:-2, 1].idxmax(), "control_005"] *= 40
    found, raw = firviz.analyse(frame), frame.iloc[:-2, 1:]
    bars = {x: y for t in found.plot("libraries").data for x, y in zip(t.x, t.y, strict=True)}
    assert [bars[place] for place in range(24)] == raw.sum().tolist()
    logs = np.log2(raw[raw.median(axis=1) >= 10] / raw.sum() * raw.sum().mean() + 4)
    assert_allclose(found.plot("correlations").data[0].z, logs.corr(), atol=0.01)
    assert found.plot("genes-5").layout.yaxis.ticktext[0] == frame.gene_id[raw.iloc[:, 0].idxmax()]


@pytest.mark.slow
def test_a_model_judges_a_few_new_samples_and_within_each_prefix(tmp_path):
    frame = counts()
    new = ["gene_id", "control_001", NOISY]
    fitted = frame.drop(columns=new[1:])
    for settings in ({}, {"by": "prefix"}):
        firviz.analyse(fitted, **settings).save_model(tmp_path / "a.model")
        direct = firviz.analyse(frame[new], against=fitted, **settings).verdicts
        assert direct.finding[NOISY] == "suspect" != direct.finding["control_001"]
        by_model = firviz.analyse(frame[new][::-1], against=tmp_path / "a.model").verdicts
        assert_allclose(by_model.severity, direct.severity)


def test_a_table_of_genes_is_stored_whole():
    table = read_table(as_file(counts()))
    assert table.columns[9].cells.to_pylist() == table.columns[9].values.tolist()
    again = pickle.loads(pickle.dumps(table))
    assert (again.names, again.added) == (table.names, ("prefix",))
    assert_array_equal(again.matrix(again.names[2:]), table.matrix(table.names[2:]))


def test_nine_of_the_ten_rejected_yeast_samples_are_among_the_worst_twelve():
    found = firviz.analyse(shared_file("field/yeast-counts.tsv.gz"), kind="counts")
    assert len(REJECTED.intersection(worst(found, 12))) >= 9


@pytest.mark.parametrize("first", [0, 1], ids=["named", "unnamed"])
def test_the_marked_workbook_of_samples_in_rows_is_the_table_as_it_came(tmp_path, first):
    flat = counts(300).set_index("gene_id").T.rename_axis("sample").reset_index().iloc[:, first:]
    path, out = written(tmp_path, flat), tmp_path / "marked.xlsx"
    assert main(["check", str(path), "--kind", "counts", "-o", str(out)]) == 0
    marked = pd.read_excel(out, engine="calamine").drop(columns="prefix", errors="ignore")
    assert (list(marked), marked.values.tolist()) == (list(flat), flat.values.tolist())
    with ZipFile(out) as book:
        assert re.findall(r'<comment ref="(\w+)"', book.read("xl/comments1.xml").decode()) == ["A9"]

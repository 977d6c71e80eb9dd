"""Matrices of samples as tools write them, their replicates, and their sample sheets."""

import numpy as np
import pandas as pd
import pytest

import firviz
from firviz.cli import main
from firviz.tables import read_table
from firviz.tables.kinds.annotations import annotated
from tests.helpers import shared_file
from tests.kinds.tables import NOISY, as_file, counts, logged_intensities, written

TURNED = {"transpose": True, "scaling": "none"}


def suspects(frame, **settings):
    verdicts = firviz.analyse(frame, **settings).verdicts
    return verdicts.query("finding == 'suspect'").set_index("label").reason.to_dict()


def intensities(header="Protein IDs"):
    """Twelve samples, in which what is faint goes unseen. S07 is noisy."""
    rng = np.random.default_rng(0)
    logs = rng.normal(23, 2.5, (300, 1)) + rng.normal(0, 0.3, (300, 12))
    logs[:, 6] += rng.normal(0, 2, 300)
    values = np.where(logs + rng.normal(0, 0.5, logs.shape) > 20, 2**logs, 0)
    frame = pd.DataFrame(values, columns=[f"LFQ intensity S{i:02}" for i in range(1, 13)])
    frame.insert(0, header, [f"P{i}x" for i in range(300)])
    return frame


def conditions(name, count=10, replicates=4):
    """Each condition moves its own genes, and the first three far more. Sample 17 is noisy."""
    rng = np.random.default_rng(0)
    moves = rng.normal(size=(500, count)) * (rng.random((500, count)) < 0.2)
    moves[:, :3] *= 2
    logs = rng.normal(6, 1, (500, 1)) + moves.repeat(replicates, axis=1)
    logs[:, 17] += rng.normal(0, 0.8, 500)
    values = rng.poisson(np.exp(logs + rng.normal(0, 0.15, logs.shape)))
    names = [name(*divmod(i, replicates)) for i in range(count * replicates)]
    return pd.DataFrame(values, pd.Index([f"g{i}" for i in range(500)], name="gene_id"), names)


def test_estimated_counts_are_counts():
    frame = counts()[:-2].set_index("gene_id")
    estimated = frame * np.random.default_rng(0).uniform(0.97, 1.03, frame.shape)
    assert list(suspects(estimated)) == [NOISY]
    assert "few of them are whole" not in " ".join(firviz.analyse(estimated).notes)


@pytest.mark.parametrize("unseen", [0, np.nan])
def test_a_failed_sample_of_intensities_is_called_nearly_empty(unseen):
    frame = intensities().assign(Score=np.linspace(2, 300, 300))
    frame.loc[40:, "LFQ intensity S03"] = 0
    found = suspects(frame.replace(0, unseen))
    assert set(found) == {"LFQ intensity S03", "LFQ intensity S07"}
    assert found["LFQ intensity S03"].startswith("Nearly empty")


def test_samples_that_are_not_recognised_are_offered_and_get_no_all_clear():
    plain = intensities("name")
    logs = np.log2(intensities().set_index("Protein IDs").replace(0, np.nan)).reset_index()
    for frame, offer in ((plain, {"kind": "counts"}), (logs, TURNED)):
        assert read_table(as_file(frame)).notes[-1].changes == offer
    calm = logs.drop(columns="LFQ intensity S07").dropna()
    assert "none was judged" in firviz.analyse(calm).summary()["headline"]
    yearly = plain.set_axis(["country", *(f"sales {2000 + i}" for i in range(12))], axis=1)
    assert "samples" not in " ".join(map(str, read_table(as_file(yearly)).notes))


@pytest.mark.parametrize(
    "name", [lambda c, r: f"{'ABCDEFGHIJ'[c]}_rep{r}", lambda c, r: f"SRR{4 * c + r + 100}"]
)
def test_replicates_that_agree_are_no_outliers(name):
    frame = conditions(name)
    assert list(suspects(frame)) == [frame.columns[17]]


def test_replicates_that_failed_together_are_listed():
    frame = conditions(lambda c, r: f"{'ABCDEFGHIJ'[c]}_rep{r}")
    frame.iloc[:, -4:] //= 400
    found = suspects(frame)
    assert all(found[name].startswith("Nearly empty") for name in frame.columns[-4:])


@pytest.mark.parametrize("long", ["bam/{}.sorted.bam", "C:\\runs\\{}_L001_R1", "counts-{}"])
def test_a_sheet_matches_names_that_hold_its_own(long):
    short = [f"S{i}" for i in range(1, 25)]
    spelled = [long.format(name) for name in short]
    for ours, theirs in ((spelled, short), (short, spelled)):
        table = read_table(as_file(counts(200).set_axis(["gene_id", *ours], axis=1)))
        sheet = pd.DataFrame({"order": range(1, 25), "id": theirs})[:0:-1]
        found = annotated(table, read_table(as_file(sheet)), "sheet.csv")
        assert found.numbers("order")[1:].tolist() == list(range(2, 25))
        assert f"It lacks {ours[0]}." in str(found.notes[-1])


@pytest.mark.slow
def test_yeast_samples_that_failed_alike_do_not_vouch_for_one_another():
    frame = pd.read_csv(shared_file("field/yeast-counts.tsv.gz"), sep="\t", index_col=0)
    plain = {name: f"SRR{i}" for i, name in enumerate(frame)}
    found = suspects(frame.rename(columns=plain))
    assert {plain[f"WT_{i}"] for i in (22, 25, 28)} <= set(found)


def test_gaps_and_columns_of_masses_do_not_hide_a_matrix_of_intensities():
    frame, rng = intensities("Metabolite"), np.random.default_rng(1)
    frame.iloc[:, 1:] = frame.iloc[:, 1:].mask(rng.random((300, 12)) < 0.2)
    frame.insert(1, "m/z", rng.uniform(100, 900, 300))
    frame.insert(2, "RT [min]", rng.uniform(1, 20, 300))
    assert list(suspects(frame)) == ["LFQ intensity S07"]


def test_transcripts_are_known_by_their_ids():
    frame = counts()[:-2].drop(columns="gene_id") * 1.013
    frame.insert(0, "Name", [f"NM_{7 * i:06}.2" for i in range(len(frame))])
    assert list(suspects(frame)) == [NOISY]


def test_the_headline_says_that_samples_went_unjudged_though_cells_are_listed():
    logs = np.log2(intensities("name").set_index("name").replace(0, np.nan)).dropna().reset_index()
    logs.columns = ["name", *(f"S{i}" for i in range(12))]
    logs.loc[5, "S2"] *= 10
    headline = firviz.analyse(logs).summary()["headline"]
    assert "worth a look" in headline and "transpose the table to compare them" in headline


def test_measures_of_different_sizes_are_not_offered_as_samples():
    rng = np.random.default_rng(0)
    size = rng.normal(1000, 150, (120, 1)) + rng.normal(0, 20, (120, 5))
    frame = pd.DataFrame(size * [1, 2, 0.01, 1, 2], columns=[*"abcde"]).round(1)
    frame.insert(0, "name", [f"n{i}" for i in range(120)])
    assert "samples" not in " ".join(map(str, read_table(as_file(frame)).notes))


@pytest.mark.parametrize(("count", "replicates"), [(10, 4), (12, 2)])
def test_unnamed_replicates_agree_though_most_conditions_lie_close(count, replicates):
    rng = np.random.default_rng(0)
    moves = rng.normal(size=(500, count)) * (rng.random((500, count)) < 0.2) * 0.5
    moves[:, :2] *= 5
    logs = rng.normal(6, 1, (500, 1)) + moves.repeat(replicates, axis=1)
    frame = pd.DataFrame(rng.poisson(np.exp(logs + rng.normal(0, 0.15, logs.shape))))
    frame = frame.add_prefix("SRR1").rename(index="g{}".format).rename_axis("gene_id")
    assert suspects(frame) == {}


def test_a_sample_without_a_count_is_called_empty():
    found = suspects(counts().assign(control_003=0))
    assert found["control_003"].startswith("Empty: it has no counts, where a total of ")


def test_unnamed_replicates_agree_though_the_other_conditions_hardly_differ():
    rng = np.random.default_rng(0)
    moves = rng.normal(size=(500, 10)) * (rng.random((500, 10)) < 0.2) * [1.5, 1.5, *[0.1] * 8]
    logs = rng.normal(6, 1, (500, 1)) + moves.repeat(4, axis=1)
    logs[:, 17] += rng.normal(0, 0.8, 500)
    frame = pd.DataFrame(rng.poisson(np.exp(logs + rng.normal(0, 0.15, logs.shape))))
    frame = frame.add_prefix("SRR1").rename(index="g{}".format).rename_axis("gene_id")
    assert list(suspects(frame)) == ["SRR117"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("chosen", "failed"),
    [
        (np.r_[20:28, 52:56], {"Snf2_06"}),
        (np.r_[12:36, 50:62], {"WT_21", "Snf2_06", "Snf2_13"}),
        (np.r_[18:38], {"WT_21", "WT_25", "WT_28"}),
    ],
)
def test_yeast_samples_of_which_a_quarter_failed_get_no_all_clear(chosen, failed):
    frame = pd.read_csv(shared_file("field/yeast-counts.tsv.gz"), sep="\t", index_col=0)
    frame = frame.iloc[:-5:3, chosen]
    plain = {name: f"SRR{i}" for i, name in enumerate(frame)}
    assert set(suspects(frame.rename(columns=plain))) == {plain[name] for name in failed}


@pytest.mark.parametrize("seed", range(3))
def test_a_mostly_blank_sample_of_a_transposed_table_is_the_one_finding(tmp_path, seed):
    frame = logged_intensities(seed)
    frame.loc[45:, "S10"] = np.nan
    found = suspects(written(tmp_path, frame), **TURNED)
    assert found == {"S10": "Nearly empty: 255 of its 300 values are blank"}


def test_samples_that_were_not_compared_do_not_pass(tmp_path, capsys):
    assert main(["check", str(written(tmp_path, logged_intensities())), "--fail"]) == 2
    said = capsys.readouterr().err
    assert "none was judged" in said and "--transpose --scaling none" in said


@pytest.mark.parametrize(
    ("header", "noun"), [("Protein IDs", "Proteins"), ("Metabolite", "Metabolites")]
)
def test_what_was_measured_is_called_by_its_own_name(header, noun):
    found = firviz.analyse(intensities(header))
    words = " ".join([*found.notes, found.summary()["suspects"][0]["reason"]])
    assert f"{noun.lower()} are far off" in words and "gene" not in words
    assert found.plot("suspect-1").layout.xaxis.title.text.startswith(noun)


def test_the_heat_map_does_not_let_the_ground_through():
    scale = firviz.analyse(counts(200)).plot("correlations").data[0].colorscale
    assert all(colour.startswith("#") and len(colour) == 7 for _, colour in scale)

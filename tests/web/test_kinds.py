"""Any wide table, and the app's routes for spectra and counts."""

import json
import re

import numpy as np
import pytest

import firviz
from firviz.wording import spell_ranges
from harness.visitor import Refused, bits_of
from tests.helpers import correlated, numbers_csv, parse_csv
from tests.kinds.tables import NOISY, as_file, counts, spectra


def test_the_cell_map_shows_the_columns_that_tell_wherever_they_stand():
    values = correlated(60, 300)
    values[0] += np.linspace(15, 40, 300) * np.resize([1, -1], 300)
    values[1, 150] += 90
    names = firviz.analyse(values).plot("cells").layout.xaxis.ticktext
    places = [int(re.search(r"\d+", name)[0]) for name in names]
    assert 151 in places and np.median(places) > 200


def test_a_capped_k_says_what_it_reached():
    found = firviz.analyse(np.random.default_rng(0).normal(size=(300, 40)))
    (note,) = (note for note in found.notes if "variance" in note)
    reached = int(re.search(r"10 components, which hold (\d+)%", note)[1])
    assert 30 < reached < 50
    assert f"with {reached}." in found.plot("scree").layout.xaxis.title.text
    assert "variance" not in " ".join(firviz.analyse(correlated(300, 40, correlation=0.9)).notes)


@pytest.mark.slow
def test_a_choice_among_thousands_of_columns_leaves_the_link_short(visitor):
    visitor.upload(numbers_csv(correlated(20, 2400)))
    plain = visitor.query
    visitor.query += f"&columns={spell_ranges(range(1, 2400, 2))}"
    flagged = visitor.export("loadings")
    assert len(visitor.query) > 4094
    visitor.query = f"{plain}&columns={visitor.call('shorten')['columns']}"
    assert len(visitor.query) < 100
    assert visitor.export("loadings") == flagged
    visitor.upload(visitor.export("analysis"))
    assert len(visitor.query) < 400
    assert [line["column"] for line in parse_csv(visitor.export("loadings"))][:2] == ["c0", "c2"]
    visitor.query = f"{plain}&columns=kept-{'0' * 32}"
    with pytest.raises(Refused, match="choose them again"):
        visitor.findings()


@pytest.mark.slow
def test_an_upload_is_guessed_unless_it_was_stored_before_there_were_kinds(worker):
    visitor = worker.visitor()
    record = worker.context.store.root / visitor.upload(as_file(spectra())) / "record.json"
    assert visitor.findings()["noun"] == ["spectrum", "spectra"]
    saved = visitor.export("analysis")
    visitor.query += "&as=table"
    visitor.upload(visitor.export("analysis"))
    assert visitor.findings()["noun"] == ["row", "rows"]
    visitor.upload(saved)
    assert visitor.findings()["noun"] == ["spectrum", "spectra"]
    record.write_text(json.dumps({"name": "old.csv", "version": 2, "rules": 2}))
    assert worker.visitor(f"data={record.parent.name}").findings()["noun"] == ["row", "rows"]


def test_the_recipe_repeats_the_kind_the_steps_and_the_annotations(visitor):
    visitor.upload(as_file(spectra()), "nir.csv")
    labels = visitor.store(b"sample,lot\nS01,a\nS02,b\n", "lots.csv")["data"]
    plain = visitor.query
    visitor.query += f"&preprocess=snv,d2&k=cv&annotations={labels}"
    visitor.call("check")
    assert visitor.compare()["recipe-command"]["children"] == (
        "firviz flag nir.csv --kind spectra --preprocess snv,derivative:2:11:2 --components cv "
        "--annotations lots.csv"
    )
    visitor.query = f"{plain}&as=table"
    (recipe,) = (each for each in visitor.callbacks if "recipe-command" in each["output"])
    visitor.findings()
    command = visitor.run_callback(recipe, "findings")["recipe-command"]["children"]
    assert command == "firviz check nir.csv --kind table"


def test_annotations_are_saved_with_the_analysis_and_deleted_with_the_table(worker):
    visitor, root = worker.visitor(), worker.context.store.root
    data = visitor.upload(as_file(counts()))
    wrong = visitor.store(b"a,b\n1,2\n")["data"]
    with pytest.raises(Refused, match="none of the table's names"):
        visitor.call("check", query=f"{visitor.query}&annotations={wrong}")
    assert not (root / wrong).exists() and (root / data).exists()
    lanes = visitor.store(f"run,lane\n{NOISY},<b>B\ncontrol_001,A\n".encode())["data"]
    visitor.query += f"&annotations={lanes}"
    visitor.call("check")
    saved = visitor.export("analysis")
    visitor.call("delete", query=f"data={data}")
    assert not (root / lanes).exists()

    visitor.upload(saved)
    visitor.query += "&colour=column:lane"
    panel = visitor.call("kind", whole=True, selection=bits_of([3]))
    assert [mark["label"] for mark in panel["key"]] == ["lane: missing", "lane: <b>B", "lane: A"]
    assert "<b>" not in json.dumps(panel["figures"]["libraries"])
    assert panel["figures"]["genes"][0] == "Genes that set control_003 apart"
    assert "Genes that set treated_008 apart" in visitor.export("report").decode()
    for page in ("data", "steps", "compare"):
        assert not visitor.settled(page)["status"]["data"]["error"]

"""Stored corrections and decisions stay on their cells, however the reader's guesses change."""

import json
import shutil
import zipfile

import pytest

import firviz
from firviz.errors import UserError
from firviz.web.view import View
from harness.serving import ROOT
from tests.helpers import parse_csv
from tests.tables.other_guesses import guess_otherwise
from tests.web.test_doubts import offers

pytestmark = pytest.mark.slow

DATA = ROOT / "tests" / "data"
# Made by the release that wrote version 3, with what it exported for each link. The Polish files
# are in cp1250, which it guessed, and it took the last row of one, "Median", for a summary.
FOLDER = DATA / "data-folder-v3.zip"
with zipfile.ZipFile(FOLDER) as _archive:
    LINKS = json.loads(_archive.read("links.json"))
SAVED = {
    "polish": DATA / "saved-v3-polish.firviz",
    "new rows": DATA / "saved-v3-polish-new-rows.firviz",
}


def assert_as_released(visitor, name):
    # The release wrote a corrected cell without its column's last zero.
    released = LINKS[name]["corrected"].replace("80.90,12.5,", "80.90,12.50,")
    assert parse_csv(visitor.export("corrected")) == parse_csv(released.encode())
    rows = parse_csv(visitor.export("everything"))
    decided = {row["row"]: [row["decision"], row["note"]] for row in rows if row["decision"]}
    assert decided == LINKS[name]["decided"]


def corrected_by_python(path, folder, **options):
    firviz.analyse(path, **options).export(folder / "out.tsv", content="corrected")
    return parse_csv((folder / "out.tsv").read_bytes(), delimiter="\t")


def member(path, name):
    with zipfile.ZipFile(path) as archive:
        return archive.read(name)


@pytest.fixture
def upgrade(start_worker, tmp_path, monkeypatch):
    """Starts a server on the same folder, whose reader guesses otherwise and has no old results."""

    def start():
        for cache in [*tmp_path.glob("data/*/*/cache"), *tmp_path.glob("data/*/*/exports")]:
            shutil.rmtree(cache)
        guess_otherwise(monkeypatch)
        return start_worker()

    return start


@pytest.fixture
def released(start_worker, tmp_path):
    shutil.unpack_archive(FOLDER, tmp_path / "data")
    return start_worker()


@pytest.mark.parametrize("name", SAVED)
def test_a_released_analysis_opens_whole_and_is_then_guessed_no_more(
    name, visitor, upgrade, tmp_path
):
    expected = parse_csv(LINKS[name]["corrected"].encode())
    assert corrected_by_python(SAVED[name], tmp_path) == expected
    visitor.upload(SAVED[name].read_bytes())
    assert_as_released(visitor, name)
    (again := tmp_path / "again.firviz").write_bytes(visitor.export("analysis"))

    later = upgrade()
    assert corrected_by_python(again, tmp_path) == expected
    assert_as_released(later.visitor(visitor.query), name)
    (reopened := later.visitor()).upload(again.read_bytes())
    assert_as_released(reopened, name)


def test_an_analysis_of_version_4_opens_by_its_plans(tmp_path, monkeypatch):
    guess_otherwise(monkeypatch)
    rows = corrected_by_python(DATA / "saved-v4-polish.firviz", tmp_path)
    assert rows == parse_csv(LINKS["polish"]["corrected"].encode())


@pytest.mark.parametrize("name", LINKS)
def test_a_released_data_folder_opens_whole_and_is_then_guessed_no_more(name, released, upgrade):
    assert_as_released(released.visitor(LINKS[name]["query"]), name)
    assert_as_released(upgrade().visitor(LINKS[name]["query"]), name)


def test_the_row_that_the_release_skipped_is_offered(released):
    visitor = released.visitor(LINKS["polish"]["query"])
    afresh = released.visitor(offers(visitor)["Read it afresh"])
    assert [len(each.exported_rows("everything")) for each in (visitor, afresh)] == [30, 31]
    assert parse_csv(afresh.export("corrected"))[2]["długość"] != "49,5"


def test_a_released_upload_keeps_its_encoding_after_another_was_tried_first(released):
    link = LINKS["polish"]["query"]
    assert (
        "d³ugoœæ" in parse_csv(released.visitor(f"{link}&encoding=cp1252").export("corrected"))[0]
    )
    assert_as_released(released.visitor(link), "polish")


def test_an_earlier_review_is_upgraded_once(released, monkeypatch):
    visitor = released.visitor(LINKS["polish"]["query"])
    assert_as_released(visitor, "polish")
    monkeypatch.delattr("firviz.storage.upgrades.uploads.has_old_reviews")
    visitor.review("dismissed", [8])
    assert parse_csv(visitor.export("everything"))[7]["decision"] == "dismissed"


def test_a_released_model_reads_new_rows_in_its_own_code_page(tmp_path):
    (new := tmp_path / "new.csv").write_bytes(member(SAVED["new rows"], "new-rows"))
    rows = corrected_by_python(new, tmp_path, against=DATA / "saved-v1-polish.model")
    assert rows[0]["miejscowość"] == "Łódź"


def test_a_new_upload_and_its_attachments_are_guessed_once(visitor, upgrade, tmp_path):
    def recoded(name):
        return member(SAVED["new rows"], name).decode("cp1250").encode()

    visitor.upload(recoded("data"))
    lots = "próbka,lot\n" + "".join(f"P{i:02},{'ab'[i % 2]}\n" for i in range(1, 31))
    visitor.query += f"&against={visitor.store(recoded('new-rows'))['data']}"
    visitor.query += f"&annotations={visitor.store(lots.encode())['data']}&columns=3-5"
    visitor.edit(5, decision="confirmed", corrections={"wysokość": 77.25})
    before = [visitor.export(content) for content in ("corrected", "everything")]
    assert b"77,25" in before[0] and b"lot" in before[1]
    saved = visitor.export("analysis")

    later = upgrade()
    (reopened := later.visitor()).upload(saved)
    for each in (later.visitor(visitor.query), reopened):
        assert [each.export(content) for content in ("corrected", "everything")] == before


def test_options_that_would_move_a_saved_review_are_refused(tmp_path):
    with pytest.raises(UserError, match="other rows"):
        firviz.analyse(SAVED["polish"], header_row=5)
    rows = corrected_by_python(SAVED["polish"], tmp_path, encoding="cp1252", columns=None)
    assert rows[2]["d³ugoœæ"] == "49,5"


def test_the_rules_of_an_earlier_link_are_handed_on_as_its_reader():
    assert View.parse("v=1&data=x&rules=1").params == {"v": "1", "data": "x", "reader": "1"}
    assert View.parse("reader=new&rules=1").reader == "new"


@pytest.mark.parametrize(
    ("link", "upgraded"),
    [
        ("lab?v=1&at=2&by=fdb&run=3", "/lab?v=2&at=2&of=fdb&trial=3"),
        ("lab?by=4&run=3", "/lab?v=2&by=4&trial=3"),
        ("data?v=1&by=4&run=2&columns=1,3", "/data?v=2&by=4&run=2&columns=1,3"),
        ("lab?v=2&by=4&run=2", None),
        ("lab?v=1&at=2", None),
    ],
)
def test_a_link_of_version_1_is_rewritten_as_it_opens(worker, link, upgraded):
    assert worker.server.test_client().get(link).location == upgraded

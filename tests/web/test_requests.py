"""What the server accepts from a link, a request or another site."""

import json
import pickle

import pytest

from harness.visitor import Refused, bits_of
from tests.helpers import correlated, numbers_csv


@pytest.mark.slow
@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("alpha=1.5", "“alpha” must be at least 0.5"),
        ("level=nan", "“level”"),
        ("k=-1", "“k”"),
        ("m=1", "“m” must be a whole number from 2"),
        ("seed=1e99", "“seed”"),
        ("guard=maybe", "“guard”"),
        ("scaling=huge", "“scaling”"),
        ("columns=1-99999999999", "from 1 to 6"),
        ("label=7", "“label”"),
        ("sep=dash", "“sep” must be comma"),
        ("encoding=klingon", "encoding"),
        ("review=../../x", "“review”"),
        ("data=../../etc", "no longer here"),
        ("data=sim_point_99999999_5_0.1_10_0", "number of rows"),
        ("data=sim_point_100000_200_0.1_10_0", "number of cells"),
        ("data=sim_point_100_5_nan_10_0", "share of outliers"),
        ("data=sim_point_100", "not whole"),
        ("v=3", "newer FIRviz"),
        ("colour=99", "“colour”"),
        ("axes=round", "“axes”"),
        ("loadings=magic", "“loadings”"),
    ],
)
def test_a_link_out_of_range_gets_a_sentence_and_a_way_on(worker, query, cause):
    visitor = worker.visitor(query)
    answer = visitor.settled("compare")
    page = json.dumps(answer["page"], ensure_ascii=False)
    assert cause in page
    assert "dead-end" in page


@pytest.mark.slow
@pytest.mark.parametrize(
    ("route", "body"),
    [
        ("rows", {"set": "secret"}),
        ("rows", {"set": "all", "filterModel": {"sd": {"type": "eval"}}}),
        ("rows", {"set": "all", "start": "x"}),
        ("rows", {"set": "selected", "selection": "***"}),
        ("outline", {"plot": "fir-map", "x": [0, 1], "y": [0, 1]}),
        ("outline", {"plot": "fir-map", "x": [0, 1, "a"], "y": [0, 1, 2]}),
        ("zoom", {"plot": "fir-pie", "x": [0, 1], "y": [0, 1]}),
        ("zoom", {"plot": "fir-map", "x": [1, 1], "y": [0, 1]}),
        ("review", {"action": "note", "selection": "AQ==", "note": "x" * 3000}),
        ("review", {"action": "drop", "selection": bits_of(range(1, 99))}),
        ("review", {"action": "confirmed", "selection": bits_of([500])}),
        ("export", {"content": "flagged", "format": "../x", "ticket": "t"}),
        ("export", {"content": "selection", "format": "csv", "ticket": "t"}),
    ],
)
def test_a_request_out_of_range_is_refused_without_a_server_error(visitor, caplog, route, body):
    with pytest.raises(Refused):
        visitor.call(route, **body)
    assert not caplog.records


def test_only_exports_can_be_downloaded(worker, visitor):
    data = visitor.upload(numbers_csv(correlated(20, 2)))
    result = next(worker.context.store.root.rglob("*.result")).name
    for file in ("../source", "../record.json", result):
        with pytest.raises(Refused, match="404"):
            visitor.request("GET", f"api/download?data={data}&file={file}")


def test_an_uploaded_pickle_is_never_loaded(visitor, tmp_path):
    class Touch:
        def __reduce__(self):
            return (tmp_path / "touched").touch, ()

    with pytest.raises((Refused, AssertionError)):
        visitor.upload(pickle.dumps(Touch()), "table.result")
    assert not (tmp_path / "touched").exists()


@pytest.mark.parametrize(
    ("host", "origin", "status"),
    [
        ("localhost:8050", "http://localhost:8050", 200),
        ("[::1]:8050", None, 200),
        ("lab.example", "https://lab.example", 200),
        ("127.0.0.1:8050", "https://lab.example", 200),
        ("other.example", None, 403),
        ("localhost:8050", "http://other.example", 403),
        ("127.0.0.1:8050", "http://127.0.0.1:9000", 403),
        ("localhost:8050", "null", 403),
    ],
)
def test_host_and_origin_are_checked(start_worker, host, origin, status):
    client = start_worker(allowed_hosts=("lab.example", "127.0.0.1")).server.test_client()
    headers = {"Host": host, **({"Origin": origin} if origin else {})}
    assert client.post("/api/check", json={}, headers=headers).status_code == status


def test_the_first_page_has_a_strict_policy_and_no_debugger(worker):
    response = worker.server.test_client().get("/")
    policy = dict(
        part.split(" ", 1) for part in response.headers["Content-Security-Policy"].split("; ")
    )
    assert policy["default-src"] == "'self'"
    assert "unsafe" not in policy["script-src"]
    assert response.headers["Referrer-Policy"] == "same-origin"
    assert not worker.server.debug
    assert '"ui":false' in response.text


def test_a_prefix_is_served_whether_or_not_the_proxy_strips_it(start_worker):
    client = start_worker(prefix="/tools/firviz/").server.test_client()
    assert client.get("/tools/firviz").location == "/tools/firviz/"
    assert client.get("/tools/firviz/no/page").location == "/tools/firviz/"
    for path in ("/tools/firviz/compare", "/compare"):
        assert 'src="/tools/firviz/js/' in client.get(path).text


@pytest.mark.slow
def test_the_table_pages_sorts_filters_and_searches_on_the_server(worker):
    visitor = worker.visitor("data=topgear")

    def listed(**request):
        block = visitor.call("rows", **{"set": "all", **request})
        return block["count"], [int(row["row"]) for row in block["rows"]]

    count, rows = listed()
    assert (count, len(rows), rows[0]) == (297, 100, 42)
    assert len(listed(start=200)[1]) == 97
    assert sorted(listed(set="flagged")[1]) == visitor.exported_rows()
    assert listed(set="selected", selection=bits_of([1, 42])) == (2, [42, 1])
    assert listed(sortModel=[{"colId": "c4", "sort": "desc"}])[1][:2] == [50, 197]
    assert listed(sortModel=[{"colId": "c0", "sort": "asc"}])[1][:2] in ([1, 2], [2, 1])
    assert set(listed(filterModel={"c12": {"type": "greaterThan", "filter": 200}})[1]) == {
        42,
        59,
        260,
    }
    assert listed(filterModel={"c8": {"type": "blank"}})[0] == 4
    assert listed(filterModel={"c0": {"type": "equals", "filter": "bugatti"}}) == (1, [50])
    assert listed(search="VEYRON") == (1, [50])
    assert listed(search="MPG is 470") == (1, [42])


def test_a_search_that_skips_columns_says_so(worker):
    large = worker.visitor("data=sim_cluster_50000_5_0.01_10_0")
    assert large.call("rows", set="all", search="49999")["skimmed"]
    assert large.call("rows", set="all", search="49999")["rows"][0]["row"] == "49999"
    assert not large.call("rows", set="all")["skimmed"]
    assert not large.call("rows", set="flagged", search="is expected")["skimmed"]

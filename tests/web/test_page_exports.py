"""What the page tells the exports about the visitor, the review and the table's origin."""

from tests.helpers import correlated, numbers_csv, parse_csv


def test_a_left_out_row_keeps_its_note_among_the_flagged_rows(worker):
    visitor = worker.visitor("data=hbk")
    visitor.review("note", [14], "a typing error")
    visitor.review("leave-out", [14])
    notes = {row["row"]: row["note"] for row in parse_csv(visitor.export())}
    assert notes["14"] == "a typing error"


def test_pasted_cells_do_not_come_back_with_tabs(visitor):
    cells = numbers_csv(correlated(20, 2)).replace(b",", b"\t")
    for name, tabs in (("Pasted cells.tsv", False), ("mine.tsv", True)):
        visitor.upload(cells, name)
        assert (b"\t" in visitor.export("everything", "own-csv")) == tabs


def test_the_command_is_quoted_for_the_visitors_shell(visitor):
    visitor.upload(numbers_csv(correlated(20, 2)), "my table.csv")
    for agent, quoted in (("X11; Linux", "'my table.csv'"), ("Windows NT 10.0", '"my table.csv"')):
        visitor.client.environ_base["HTTP_USER_AGENT"] = f"Mozilla/5.0 ({agent})"
        assert f"flag {quoted}" in visitor.compare()["recipe-command"]["children"]

"""One visitor's large table does not hold up another's."""

import gzip
import io
import threading

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter

from firviz.web.state import data_sets
from tests.web.test_storage import TABLE


def packed_text():
    return gzip.compress(b"a,b\n" + b"1.5,2.5\n" * 400_000)


def packed_parquet():
    file = io.BytesIO()
    pq.write_table(pa.table({name: [1.5] * 400_000 for name in "ab"}), file)
    return file.getvalue()


def packed_workbook():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as workbook:
        sheet = workbook.add_worksheet()
        for row in range(3_000):
            sheet.write_row(row, 0, ["a long remark " * 60, row])
    return file.getvalue()


class Readings:
    """Records the thread of each reading; while `endless`, a reading only reports progress."""

    def __init__(self, read):
        self._read, self.threads = read, []
        self.endless, self.begun, self.stopped = False, threading.Event(), threading.Event()

    def __call__(self, *arguments):
        progress = arguments[3]
        self.threads.append(threading.current_thread().name)
        try:
            while self.endless:
                self.begun.set()
                if progress:
                    progress(0.5)
                self.stopped.wait(0.01)
        except Exception:
            self.stopped.set()
            raise
        return self._read(*arguments)


@pytest.fixture
def readings(worker, monkeypatch):
    readings = Readings(data_sets.read_file)
    monkeypatch.setattr(data_sets, "read_file", readings)
    yield readings
    readings.endless = False


@pytest.mark.parametrize("packed", [packed_text, packed_parquet, packed_workbook])
@pytest.mark.slow
def test_a_small_file_that_unpacks_large_takes_the_large_lane(visitor, readings, packed):
    content = packed()
    assert len(content) < 200_000
    for each in (TABLE, content):
        visitor.call("check", query=visitor.store(each)["query"])
    assert [name.split("_")[0] for name in readings.threads] == ["firviz-small", "firviz-large"]


@pytest.mark.parametrize("as_new_rows", [False, True])
def test_deleting_a_table_stops_its_reading(visitor, readings, as_new_rows):
    fitted = visitor.upload(TABLE)
    visitor.export()
    large = visitor.store(packed_text())["data"]
    readings.endless = True
    visitor.query = f"data={fitted}&against={large}" if as_new_rows else f"data={large}"
    while not readings.begun.is_set():
        assert "waiting" in visitor.ask("check")
    visitor.call("delete", query=f"data={fitted if as_new_rows else large}")
    assert readings.stopped.wait(10)

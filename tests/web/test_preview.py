import io

import pyarrow as pa
import pyarrow.parquet as pq


def test_stored_numbers_are_previewed_as_they_came(visitor):
    file = io.BytesIO()
    mass = pa.array([3.96 + row**2 for row in range(20)], pa.float32())
    pq.write_table(pa.table({"mass": mass, "id": [2**60 + row for row in range(20)]}), file)
    visitor.upload(file.getvalue())
    columns = visitor.call("data/columns", positions=[1, 2])["columns"]
    assert [column["cells"][0] for column in columns] == ["3.96", str(2**60)]

"""Parse a statistics file in a child process, which imports nothing of FIRviz to start quickly.

Standard input is one pickled request, with the file's content. Standard output is a series of
pickles: the shape, then for each column its name, cells and declarations, and then None.
"""

import io
import pickle
import sys

import pyreadstat


def send(message: object) -> None:
    pickle.dump(message, sys.stdout.buffer)
    sys.stdout.buffer.flush()


def main() -> None:
    content, kind, max_cells = pickle.load(sys.stdin.buffer)
    read = getattr(pyreadstat, f"read_{kind}")
    _, about = read(io.BytesIO(content), metadataonly=True, output_format="dict")
    # Not every format says how many rows it has.
    rows, width = max(0, about.number_rows or 0), about.number_columns
    send((rows, width))
    if rows * width > max_cells:
        return
    options = {"output_format": "dict", "row_limit": max_cells // max(1, width) + 1}
    options |= {"user_missing": True} if kind == "sav" else {}
    columns, about = read(io.BytesIO(content), disable_datetime_conversion=True, **options)
    for name, cells in columns.items():
        gaps = [(each["lo"], each["hi"]) for each in about.missing_ranges.get(name, ())]
        labels = about.variable_value_labels.get(name, {})
        display = about.original_variable_types.get(name) or ""
        send((name, list(cells), display, (tuple(gaps), labels, about.variable_measure.get(name))))
    send(None)


if __name__ == "__main__":
    main()

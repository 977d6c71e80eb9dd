"""Edit the files of SPSS, Stata and SAS, with their labels, formats and codes for gaps."""

import io
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from fir_core.progress import Progress
from firviz.errors import UserError
from firviz.export.own_file import stata
from firviz.export.own_file.cell_text import cell_text
from firviz.export.own_file.edits import Edit, Edits
from firviz.tables.formats.typed.statistics_times import as_number
from firviz.tables.places import Spot
from firviz.wording import listed

Cell = float | str | None

_LOST = {
    "sav": "The file is saved anew, in UTF-8. It keeps its labels, formats and codes, but not any "
    "weighting, variable sets or custom attributes.",
    "dta": "These changes need the file saved anew, for Stata 15. It keeps its labels, formats and "
    "codes, but not its notes; byte and int become long, and float becomes double.",
    "xport": "The file is saved anew. It keeps its labels and formats, but special missing values "
    "such as .A become plain ones.",
    "sas7bdat": "A sas7bdat file cannot be written, so it becomes a SAS transport file (xpt). That "
    "keeps its labels and formats, but special missing values such as .A become plain ones.",
}


def write_statistics(kind: str, content: bytes, edits: Edits, progress: Progress) -> bytes:
    """Write the edited file. `kind` names pyreadstat's reader, such as "sav"."""
    import pyreadstat  # slow to import, and most runs never need it

    cells = _new_cells(kind, content, edits)
    if kind == "dta" and (edited := stata.edited(content, cells, edits)):
        return edited
    columns, about = _read(kind, content)
    progress(0.5)
    series, names = {}, {}
    for at in edits.kept_columns(len(columns)):
        name = about.column_names[at]
        values = list(columns[name])
        for row, cell in cells.get(at, {}).items():
            values[row] = cell
        values = [values[row] for row in edits.kept_rows(len(values))]
        names[name] = edits.names.get(at, name)
        series[names[name]] = _series(values, kind, about, name)

    def own(by_name: dict[str, Any]) -> dict[str, Any]:
        return {names[name]: each for name, each in by_name.items() if each and name in names}

    options = {
        "file_label": about.file_label or "",
        "column_labels": own(about.column_names_to_labels),
        "variable_format": own(about.original_variable_types),
    }
    if kind == "sav":
        gaps = own(about.missing_ranges)
        options |= {
            "variable_value_labels": own(about.variable_value_labels),
            "missing_ranges": {
                name: [gap["lo"] if gap["lo"] == gap["hi"] else gap for gap in ranges]
                for name, ranges in gaps.items()
            },
            "variable_measure": own(about.variable_measure),
            "variable_display_width": own(about.variable_display_width),
            "note": about.notes or None,
            "compress": content.startswith(b"$FL3"),
            "row_compress": content.startswith(b"$FL2") and any(content[72:76]),
        }
    elif kind == "dta":
        options["variable_value_labels"] = own(about.variable_value_labels)
        options["missing_user_values"] = own(about.missing_user_values)
    else:
        options["variable_informat"] = own(about.original_variable_informats)
        options["table_name"] = about.table_name
        options["file_format_version"] = 5 if b"LIBRARY HEADER" in content[:80] else 8
    write = getattr(pyreadstat, f"write_{kind if kind in ('sav', 'dta') else 'xport'}")
    with tempfile.TemporaryDirectory() as folder:  # it writes only to a path
        try:
            write(pd.DataFrame(series), path := Path(folder, "table"), **options)
        except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError) as error:
            raise UserError(
                f"The file cannot be written ({error}); choose another format."
            ) from None
        return path.read_bytes()


def statistics_caveats(kind: str, content: bytes, edits: Edits) -> list[str]:
    cells = _new_cells(kind, content, edits)
    return [] if kind == "dta" and stata.edited(content, cells, edits) else [_LOST[kind]]


def gap_codes(kind: str, content: bytes, gaps: Sequence[Spot]) -> dict[Spot, str]:
    """Find the codes, such as -8 or Stata's .a, in cells that were read as gaps."""
    columns = [*_read(kind, content)[0].values()]
    cells = {spot: columns[spot.column - 1][spot.line - 1] for spot in gaps if spot.line}
    return {
        spot: "." * (kind == "dta") + cell if isinstance(cell, str) else f"{cell:.15g}"
        for spot, cell in cells.items()
        if cell != "" and not pd.isna(cell)
    }


def _read(kind: str, content: bytes, **options: bool) -> tuple[dict[str, Any], Any]:
    import pyreadstat

    options |= {"user_missing": kind in ("sav", "dta")} if kind != "xport" else {}
    read = getattr(pyreadstat, f"read_{kind}")
    return read(
        io.BytesIO(content), output_format="dict", disable_datetime_conversion=True, **options
    )


def _new_cells(kind: str, content: bytes, edits: Edits) -> dict[int, dict[int, Cell]]:
    """Turn each correction into what the file stores, by column and row."""
    _, about = _read(kind, content, metadataonly=True)

    def stored(name: str, edit: Edit) -> Cell:
        value, labels = edit.value, about.variable_value_labels.get(name, {})
        codes = {str(label).casefold(): code for code, label in labels.items()}
        if isinstance(value, str) and value.casefold() in codes:
            return codes[value.casefold()]
        if about.readstat_variable_types[name] == "string":
            return cell_text(edit)
        with suppress(ValueError):
            display = about.original_variable_types.get(name) or ""
            return None if value is None else as_number(value, display, kind)
        known = f", or one of its labels: {listed([*map(str, labels.values())], 8)}" * bool(labels)
        raise UserError(
            f"The file cannot hold “{value}” in “{name}”. Correct it to a number{known}; "
            "or choose another format."
        )

    return {
        at: {row: stored(about.column_names[at], edit) for row, edit in own.items()}
        for at, own in edits.by_column.items()
    }


def _series(values: list[Cell], kind: str, about: Any, name: str) -> pd.Series:
    stored = about.readstat_variable_types[name]
    if stored == "string":
        texts = [str(value or "") for value in values]
        if kind != "dta" and texts:  # a column is made as wide as its longest text, padding and all
            shown = (about.original_variable_types[name] or "").removeprefix("A")
            width = int(shown) if shown.isdecimal() else about.variable_storage_width[name]
            texts[0] += " " * (width - len(texts[0].encode()))
        return pd.Series(texts, dtype=object)
    numbers = [value for value in values if isinstance(value, int | float) and value == value]
    if stored.startswith("int") and all(each % 1 == 0 and abs(each) < 2e9 for each in numbers):
        values = [int(v) if isinstance(v, float) and v == v else v for v in values]
    else:
        values = [float(v) if isinstance(v, int) else v for v in values]
    return pd.Series(values, dtype=object if kind == "dta" else float)

"""An analysis in brief: as a JSON record, and as named facts for people."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from firviz._version import __version__
from firviz.analysis import METHOD_NAMES, SCALINGS, Analysis
from firviz.analysis.advice import Advice
from firviz.tables import Dialect
from firviz.wording import counted, listed, spell_ranges


def summary_record(analysis: Analysis, advice: Sequence[Advice]) -> dict[str, Any]:
    settings = analysis.settings
    return {
        "rows": analysis.table.n_rows,
        "columns": [
            _column_record(name, analysis.table.numbers(name)) for name in analysis.columns
        ],
        "set_aside": dict(analysis.inputs.set_aside),
        "notes": [*analysis.notes, *(item.text for item in advice)],
        "settings": {
            "scaling": settings.scaling,
            "alpha": settings.alpha,
            "level": settings.level,
            "n_components": analysis.lead.result.n_components,
            "seed": settings.seed,
        },
        "methods": {
            method: {
                "flagged": (np.flatnonzero(fit.result.flagged) + 1).tolist(),
                "strong": (np.flatnonzero(fit.result.strong) + 1).tolist(),
                "expected_by_chance": round(float(fit.result.expected_by_chance), 1),
            }
            for method, fit in analysis.fits.items()
        },
    }


def facts(analysis: Analysis, file_name: str) -> dict[str, str]:
    """How the file was read and fitted, for a colleague who gets the result."""
    settings, inputs = analysis.settings, analysis.inputs
    fir = analysis.fits.get("fir")
    entries = {
        "File": file_name,
        "Read as": describe_dialect(analysis.table.dialect),
        "Rows": f"{analysis.table.n_rows:,}",
        "Judged against": analysis.reference
        and f"the fit of another table, of {counted(analysis.reference.n_rows, 'row')}",
        "Columns used": listed(analysis.columns, 40),
        "Set aside": describe_set_aside(analysis, 40),
        "Log scale": listed(list(inputs.log_shifts), 40),
        "Rows left out": spell_ranges(settings.leave_out),
        "Methods": listed([METHOD_NAMES[method] for method in analysis.fits]),
        "Scaling": SCALINGS[settings.scaling],
        "Components (k)": str(analysis.lead.result.n_components),
        "Subset share (α)": f"{settings.alpha:g}",
        "Level": f"{settings.level:g}",
        "Batch size (m)": fir and str(fir.model.batch_size),
        "Clump guard": "on" if settings.guard else "off",
        "Seed": str(settings.seed),
        "Notes": " ".join(analysis.notes),
        "FIRviz version": __version__,
    }
    return {name: str(text) for name, text in entries.items() if text}


def describe_dialect(dialect: Dialect) -> str:
    parts = [
        dialect.format,
        dialect.sheet and f"sheet “{dialect.sheet}”",
        dialect.encoding,
        dialect.separator and f"{dialect.separator}-separated",
        dialect.decimal and f"decimal {dialect.decimal}",
        dialect.header_row and f"header in row {dialect.header_row}",
        dialect.transposed and "transposed",
    ]
    return ", ".join(str(part) for part in parts if part)


def describe_set_aside(analysis: Analysis, at_most: int) -> str:
    return listed([f"{name} ({why})" for name, why in analysis.inputs.set_aside.items()], at_most)


def _column_record(name: str, values: np.ndarray) -> dict[str, Any]:
    present = values[~np.isnan(values)]
    # The mean of two middle values brings noise in the last digits.
    median = float(f"{np.median(present):.15g}") if present.size else None
    return {"name": name, "median": median, "missing": values.size - present.size}

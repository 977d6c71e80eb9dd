"""A field sheet with no fault, and ways to see what a rule finds in it."""

import numpy as np
import pandas as pd

import firviz

SITES = {"Pontotoc": "PT", "Lafayette": "LF", "Tishomingo": "TS", "Yalobusha": "YB"}


def sheet(n=240, seed=0, start="2023-09-01"):
    """Four sites, each visited once a day."""
    rng, rows = np.random.default_rng(seed), np.arange(n)
    frame = pd.DataFrame(
        {
            "date": pd.date_range(start, periods=n)[rows // 4].strftime("%Y-%m-%d"),
            "site": np.array(list(SITES))[rows % 4],
            "sex": rng.choice(["MALE", "FEMALE"], n),
            "tag": [f"K{seed}-{number:04}" for number in rng.permutation(5 * n)[:n]],
        }
    )
    size = rng.normal(0, 1, n)
    for name, mean in {"mass": 2000, "wing": 200, "bill": 40}.items():
        frame[name] = (mean * (1 + 0.05 * size + rng.normal(0, 0.02, n))).round(1)
    return frame


def found(frame, *kinds, **settings):
    """The suspects of these kinds, by row from 0."""
    result = firviz.analyse(frame, **settings)
    pairs = zip(result._answer.findings.cells, result.summary()["suspects"], strict=True)
    return {
        cell.row: record | {"fix": dict(cell.fix)}
        for cell, record in pairs
        if not kinds or cell.kind in kinds
    }


def found_in_new(new, fitted, folder, *kinds):
    """The same for new rows, on which a saved model has to agree with its table."""
    firviz.analyse(fitted).save_model(folder / "model")
    cells = found(new, *kinds, against=folder / "model")
    assert cells == found(new, *kinds, against=fitted)
    return cells


def field_sheet():
    """The sheet as it should be, and as it was typed: with four single slips, and one habit."""
    clean = sheet(280)
    counts = np.random.default_rng(1).integers(3, 40, (len(clean), 3))
    clean[["adults", "young", "eggs"]], clean["total"] = counts, counts.sum(axis=1)
    clean.loc[30, "sex"] = "MALE"
    typed = clean.copy()
    typed.loc[30, "sex"], typed.loc[270, "date"] = "M", "2023-11-31"
    typed.loc[50, "total"] += 100
    typed.loc[[8, 48, 88, 128, 168], "site"] = "Ponotoc"
    return clean, pd.concat([typed, typed.iloc[[100]]], ignore_index=True)

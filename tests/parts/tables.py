"""A table with a group, slips and gaps, and ways to cut it."""

from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd

from fir_core import simulate

ROWS = 60_000
SLIPS = np.arange(500, ROWS, 1500)


@cache
def long_table():
    rng = np.random.default_rng(0)
    values = simulate(ROWS, 6, kind="cluster", share=0.05).X * np.arange(1, 7) + 100
    values[rng.random(values.shape) < 0.002] = np.nan
    values[SLIPS, 2] = 10 * rng.normal(100, 3, len(SLIPS))
    frame = pd.DataFrame(values.round(4), columns=list("abcdef"))
    return frame.assign(site=rng.choice(["north", "south"], ROWS))


def write_parts(folder, frame, cuts, suffix="parquet", **options):
    """`cuts` are where the second and later parts start."""
    folder.mkdir(exist_ok=True)
    for number, (start, end) in enumerate(pairwise([0, *cuts, len(frame)])):
        own = frame.iloc[start:end]
        write = own.to_parquet if suffix == "parquet" else own.to_csv
        write(folder / f"part.{number}.{suffix}", index=False, **options)
    return folder

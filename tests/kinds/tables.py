"""Spectra and counts for tests."""

import io
from functools import cache

import numpy as np
import pandas as pd

from benchmarks.files import simulated_counts

WAVELENGTHS = np.arange(1100, 1220, 2)
NOISY = "treated_008"
SUMMARIES = ["__no_feature", "__ambiguous"]


def spectra(n=60, seed=0, names="{}"):
    """Two bands under random scatter, between the rows' names and a reference column."""
    rng = np.random.default_rng(seed)
    bands = np.exp(-(((WAVELENGTHS - np.array([[1130], [1180]])) / 14) ** 2))
    amounts = rng.normal(1, 0.1, (n, 2))
    curves = (amounts @ bands) * rng.normal(1, 0.1, (n, 1)) + rng.normal(2, 0.1, (n, 1))
    curves += rng.normal(0, 2e-4, curves.shape)
    frame = pd.DataFrame(curves.round(6), columns=[names.format(each) for each in WAVELENGTHS])
    frame.insert(0, "sample", [f"S{i + 1:02}" for i in range(n)])
    return frame.assign(fat=(20 * amounts[:, 0]).round(1))


@cache
def _counts(genes, samples):
    frame = pd.read_csv(io.BytesIO(simulated_counts(genes, samples)))
    summaries = pd.DataFrame([[name, *[900_000] * samples] for name in SUMMARIES])
    return pd.concat([frame, summaries.set_axis(frame.columns, axis=1)], ignore_index=True)


def counts(genes=1500, samples=24):
    """As htseq-count's output is joined: genes in rows, and summary lines last."""
    return _counts(genes, samples).copy()


def as_file(frame, sep=","):
    return frame.to_csv(index=False, sep=sep).encode()


def written(folder, frame, name="table.csv", sep=","):
    (path := folder / name).write_bytes(as_file(frame, sep))
    return path


def logged_intensities(seed=0):
    rng = np.random.default_rng(seed)
    logs = rng.normal(22, 2.5, (300, 1)) + rng.normal(0, 0.3, (300, 16))
    frame = pd.DataFrame(logs.round(3)).add_prefix("S").rename(index="P{}x".format)
    return frame.rename_axis("Protein").reset_index()

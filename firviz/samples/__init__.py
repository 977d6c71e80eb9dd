"""The bundled data sets, with their credits and the settings that suit them."""

from dataclasses import dataclass
from pathlib import Path

from fir_core.methods.options import USUAL_ALPHA
from firviz.kinds import COUNTS, SPECTRA, TABLE
from firviz.settings import ReadOptions, Settings


@dataclass(frozen=True)
class Sample:
    id: str
    title: str
    look_for: str
    credit: str
    known_outliers: tuple[int, ...] = ()  # row numbers, from 1
    scaling: str = "robust"
    n_components: int | None = None
    columns: tuple[str, ...] | None = None
    exclude: tuple[str, ...] = ()
    kind: str = TABLE
    limits: str = "classical"
    alpha: float = USUAL_ALPHA
    time: str | None = None
    reference_rows: str | None = None

    @property
    def settings(self) -> Settings:
        return Settings().updated(vars(self))

    @property
    def reading(self) -> ReadOptions:
        return ReadOptions(kind=self.kind)

    @property
    def path(self) -> Path:
        return Path(__file__).parent / "data" / f"{self.id}.csv"


_SAMPLES = (
    Sample(
        "banknotes",
        "Forged bank notes",
        "Six lengths of 100 forged Swiss notes. One batch of forgeries is unlike the rest, and "
        "classical PCA overlooks most of it.",
        "Flury and Riedwyl, 1988; from the R package mclust (GPL ≥ 2)",
        known_outliers=(13, 23, 61, 71, 80, 87),
        scaling="none",
        n_components=2,
    ),
    Sample(
        "octane",
        "Octane spectra",
        "Near-infrared spectra of 39 gasoline samples. Six contain added alcohol: see how few of "
        "them classical PCA finds.",
        "As used by Hubert, Rousseeuw and Vanden Branden, 2005; from the R package rrcov (GPL ≥ 3)",
        known_outliers=(25, 26, 36, 37, 38, 39),
        scaling="none",
        n_components=2,
        exclude=("octane",),
        kind=SPECTRA,
    ),
    Sample(
        "topgear",
        "Top Gear cars",
        "297 cars, with text and gaps. Look for the electric cars and the supercars, "
        "which stand out for opposite reasons.",
        "BBC Top Gear, collected in 2014; from the R package robustHD (GPL ≥ 2)",
        known_outliers=(42, 50, 59, 134, 197, 260),
        n_components=2,
        columns=(
            *("Displacement", "BHP", "Torque", "Acceleration", "TopSpeed"),
            *("MPG", "Weight", "Length", "Width", "Height"),
        ),
    ),
    Sample(
        "process",
        "A cooled reactor",
        "Two days of eight sensors. After a calm start come a step, a slow drift and a sensor "
        "that sticks: see on Findings when each begins.",
        "Simulated for FIRviz",
        time="time",
        reference_rows="1-400",
    ),
    Sample(
        "genes",
        "Gene counts",
        "1,200 genes in 24 samples of two conditions. One library is degraded, and two samples "
        "were exchanged: see on Findings which.",
        "Simulated for FIRviz",
        known_outliers=(7,),
        scaling="none",
        kind=COUNTS,
        limits="calibrated",
    ),
    Sample(
        "hbk",
        "HBK",
        "75 constructed rows. The first 14 are outliers that hide one another from classical PCA.",
        "Hawkins, Bradu and Kass, 1984; from the R package robustbase (GPL ≥ 2)",
        known_outliers=tuple(range(1, 15)),
        scaling="none",
        n_components=2,
    ),
    Sample(
        "stars",
        "Stars of CYG OB1",
        "Temperature and light of 47 stars. Four giants lie off the main sequence and turn the "
        "classical axes.",
        "Rousseeuw and Leroy, 1987; from the R package robustbase (GPL ≥ 2)",
        known_outliers=(11, 20, 30, 34),
    ),
    Sample(
        "bushfire",
        "Bushfire scars",
        "38 satellite pixels in five bands. So many stand apart that they form their own groups.",
        "Campbell, 1984; Maronna and Yohai, 1995; from the R package robustbase (GPL ≥ 2)",
    ),
    Sample(
        "milk",
        "Milk",
        "Eight measurements on 86 containers of milk. One container is far out, and milder cases "
        "show once it stops steering the fit.",
        "Daudin, Duby and Trecourt, 1988; from the R package robustbase (GPL ≥ 2)",
    ),
)

SAMPLES = {sample.id: sample for sample in _SAMPLES}
DEFAULT_SAMPLE = _SAMPLES[0].id

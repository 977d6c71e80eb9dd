"""Where a table comes from: a sample, a simulation or an upload."""

from dataclasses import astuple, dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

from fir_core import simulate
from fir_core.progress import Progress
from fir_core.simulation import SIMULATIONS
from firviz.errors import UserError
from firviz.model.model import Model
from firviz.samples import SAMPLES, Sample
from firviz.settings import ReadOptions, Settings
from firviz.storage.sources import read_file
from firviz.tables import SizeLimits, Table, table_from_array, unpacked_size
from firviz.web.storage.plans import Plans
from firviz.web.storage.store import Store

PASTED_NAME = "Pasted cells.tsv"
MOST_SIMULATED_ROWS, MOST_SIMULATED_COLUMNS, MOST_SIMULATED_CELLS = 100_000, 200, 2_000_000


@dataclass(frozen=True)
class SimulationPlan:
    """The arguments of `fir_core.simulate`. Its `id` stands in a link as the data set."""

    kind: str = "point"
    n: int = 200
    p: int = 5
    share: float = 0.1
    distance: float = 10.0
    seed: int = 0

    def __post_init__(self) -> None:
        if self.kind not in SIMULATIONS:
            raise UserError(f"The kind of outlier must be one of {', '.join(SIMULATIONS)}.")
        for name, value, low, high in (
            ("number of rows", self.n, 10, MOST_SIMULATED_ROWS),
            ("number of columns", self.p, 2, MOST_SIMULATED_COLUMNS),
            ("number of cells", self.n * self.p, 20, MOST_SIMULATED_CELLS),
            ("share of outliers", self.share, 0, 0.49),
            ("distance", self.distance, 0, 1_000),
            ("seed", self.seed, 0, 2**32 - 1),
        ):
            if not low <= value <= high:
                raise UserError(f"A simulation's {name} must be from {low:,} to {high:,}.")

    @classmethod
    def parse(cls, data: str) -> "SimulationPlan":
        try:
            _, kind, n, p, share, distance, seed = data.split("_")
            return cls(kind, int(n), int(p), float(share), float(distance), int(seed))
        except ValueError:
            raise UserError("The link's simulation is not whole; copy the link again.") from None

    @property
    def id(self) -> str:
        return "_".join(["sim", *(str(value).removesuffix(".0") for value in astuple(self))])

    @property
    def names(self) -> list[str]:
        return [f"x{j + 1}" for j in range(self.p)]

    def draw(self) -> tuple[np.ndarray, np.ndarray]:
        """The rows, and the mask of the outliers among them."""
        try:
            drawn = simulate(**vars(self))
        except ValueError as error:
            raise UserError(f"This cannot be simulated: {str(error).rstrip('.')}.") from error
        return drawn.X, drawn.outliers


@dataclass(frozen=True)
class DataSet:
    id: str
    title: str
    file_name: str
    folder: Path  # for its reviews and cached results
    origin: Path | SimulationPlan
    limits: SizeLimits
    defaults: Settings = field(default_factory=Settings)
    sample: Sample | None = None
    is_upload: bool = False
    marked_outliers: tuple[int, ...] = ()
    record_lost: bool = False
    reading: ReadOptions = field(default_factory=ReadOptions)  # unless the link says otherwise
    plans: Plans | None = None  # of an upload

    @property
    def reader(self) -> str:
        return self.plans.reader if self.plans else ""

    def read_by(self, reader: str | None) -> "DataSet":
        """Return an upload as another reader reads it, with an id that keeps its results apart."""
        if not (self.plans and reader) or reader == self.reader:
            return self
        return replace(self, id=f"{self.id}:{reader}", plans=replace(self.plans, reader=reader))

    def size(self) -> int:
        """About how many bytes it has once unpacked."""
        if isinstance(self.origin, Path):
            return unpacked_size(self.origin)
        return 8 * self.origin.n * self.origin.p

    def known_outliers(self) -> tuple[int, ...]:
        """Row numbers, from 1; empty where nobody knows."""
        if isinstance(self.origin, SimulationPlan):
            return tuple((np.flatnonzero(self.origin.draw()[1]) + 1).tolist())
        return self.marked_outliers

    def read(self, reading: ReadOptions, progress: Progress) -> Table | Model:
        if isinstance(self.origin, Path):
            read = partial(read_file, self.origin, reading, self.limits, progress)
            return self.plans.read(reading, self.limits, read) if self.plans else read()
        return table_from_array(self.origin.draw()[0], self.origin.names)

    def content(self) -> Path | bytes:
        """The file; for a simulation, CSV that reads back to the same numbers."""
        if isinstance(self.origin, Path):
            return self.origin
        rows = (map(repr, row) for row in self.origin.draw()[0].tolist())
        return "".join(",".join(row) + "\n" for row in (self.origin.names, *rows)).encode()


def find_data_set(store: Store, data: str, limits: SizeLimits) -> DataSet:
    if data in SAMPLES:
        sample = SAMPLES[data]
        return DataSet(
            *(data, sample.title, sample.path.name, store.shared_folder(data), sample.path, limits),
            defaults=sample.settings,
            sample=sample,
            reading=sample.reading,
            marked_outliers=sample.known_outliers,
        )
    if data.startswith("sim_"):
        sim = SimulationPlan.parse(data)
        title = f"Simulated {sim.n:,} × {sim.p}, {sim.share:.0%} {sim.kind} outliers"
        defaults = Settings(
            scaling="none", limits="classical", alpha=0.5 if sim.share > 0.2 else 0.75
        )
        return DataSet(
            sim.id, title, "simulated.csv", store.shared_folder(sim.id), sim, limits, defaults
        )
    path, record = store.upload(data)
    name, reader = (record.name, record.reader) if record else ("Unnamed table", "")
    return DataSet(
        *(data, name, name, path.parent, path, limits),
        defaults=Settings(**record.defaults) if record else Settings(),
        is_upload=True,
        marked_outliers=record.known_outliers if record else (),
        record_lost=record is None,
        reading=ReadOptions(kind=record.kind) if record else ReadOptions(),
        plans=Plans(store, path.parent, reader, reader),
    )

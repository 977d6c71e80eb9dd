"""What the reader made of spectra and of counts."""

from collections.abc import Mapping
from dataclasses import dataclass

from fir_core.notes import Note
from firviz.kinds import COUNTS, TABLE
from firviz.settings import GUESS
from firviz.tables.notes import Doubt, all_quoted
from firviz.wording import counted, listed


@dataclass(frozen=True)
class KindGuessed(Doubt):
    what: str

    def __str__(self) -> str:
        return f"These look like {self.what}."

    @property
    def offer(self) -> tuple[str, Mapping[str, object]]:
        return "Read them as a plain table", {"kind": TABLE}


class HardlyCounts(Doubt):
    def __str__(self) -> str:
        return "These are read as gene counts, but few of them are whole numbers."

    @property
    def offer(self) -> tuple[str, Mapping[str, object]]:
        return "Let FIRviz guess the kind", {"kind": GUESS}


class MayBeCounts(Doubt):
    def __str__(self) -> str:
        return "Each row has a name and whole numbers alone, as in a table of gene counts."

    @property
    def offer(self) -> tuple[str, Mapping[str, object]]:
        return "Read them as counts", {"kind": COUNTS}


@dataclass(frozen=True)
class BesideSpectra(Note):
    columns: tuple[str, ...]

    def __str__(self) -> str:
        return f"Beside the spectra, and so not fitted: {listed(self.columns, 8)}."


@dataclass(frozen=True)
class SpectraInColumns(Note):
    header: str

    def __str__(self) -> str:
        return f"Took {all_quoted([self.header])} for the wavelengths, and so transposed."


@dataclass(frozen=True)
class NoGenes(Note):
    lines: tuple[str, ...]

    def __str__(self) -> str:
        lines = counted(len(self.lines), "summary line")
        return f"Left out {lines} of the counting tool: {all_quoted(self.lines)}."


@dataclass(frozen=True)
class NoSamples(Note):
    columns: tuple[str, ...]

    def __str__(self) -> str:
        return f"Taken to describe the genes, and so left out: {all_quoted(self.columns)}."

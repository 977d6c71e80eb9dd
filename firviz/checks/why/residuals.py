"""What the components leave unexplained: by wavelength, or in the genes that set a sample apart."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats
from fir_core.checks.cells import PLAUSIBLE_SDS, Expected
from fir_core.judging.fine_shape import FineShape
from fir_core.judging.limits import HIDDEN
from fir_core.numerics.rows import at_most, median
from firviz.model.analysis import Analysis, Rows
from firviz.wording import counted, listed

_MOST_ROWS = 100
_FAR = 5.0  # usual misses; among thousands of genes, chance gives 4
_USUAL_SCORE = 2.0  # standard deviations


@dataclass(frozen=True, eq=False)
class Residuals:
    """The misses of a row, or the median of several, with an entry for each fitted column."""

    expected: Floats  # in the units that preprocessing gives, as is the next
    misses: Floats
    usual: Floats  # a regular row's miss, as a standard deviation

    @classmethod
    def of(cls, analysis: Analysis, rows: Rows, reach: float = np.inf) -> "Residuals":
        """Measure the misses. A score beyond `reach` standard deviations counts as one too."""
        values, expected, usual = _by_components(analysis, at_most(rows, _MOST_ROWS), reach)
        return cls(median(expected.T), median((values - expected).T), usual)


def _by_components(analysis: Analysis, rows: Rows, reach: float) -> tuple[Floats, Floats, Floats]:
    """Give the rows, what the components expect of them, and each column's usual miss."""
    bulk, k = analysis.fit().detector.bulk, analysis.fit().result.n_components
    values, spreads = analysis.rows.values[rows], np.sqrt(bulk.column_variances(k))
    explained = values
    if shape := broken_shape(analysis, rows):
        explained = values - shape.likeliest_band(median(values.T))
        bulk, k, spreads = shape.bulk, len(shape.bulk.variances), shape.spreads
    axes, bound = bulk.axes[:, :k], reach * np.sqrt(bulk.variances[:k])
    scores = ((explained - bulk.center) @ axes).clip(-bound, bound)
    original = analysis.to_original_units
    usual = original(bulk.center + spreads) - original(bulk.center)
    return original(values), original(bulk.center + scores @ axes.T), usual


def predict_genes(analysis: Analysis, rows: Rows) -> Expected:
    """Predict every gene of these samples, as `genes_apart` does."""
    values, expected, usual = _by_components(analysis, rows, _USUAL_SCORE)
    room, surprise = PLAUSIBLE_SDS * _widened(usual), (values - expected) / _widened(usual)
    ranges = np.array([expected, expected - room, expected + room])
    return Expected(ranges, surprise, np.zeros(values.shape, dtype=bool))


def _widened(usual: Floats) -> Floats:
    """Widen the usual misses, since with few samples some genes seem far steadier than they are."""
    return np.hypot(usual, median(usual)) + 1e-12


def broken_shape(analysis: Analysis, rows: Rows) -> FineShape | None:
    """Give the fine shape of the spectra, if these rows miss it and not the k components."""
    is_hidden = analysis.lead.result.kind_codes[rows] == HIDDEN
    return analysis.fit().detector.limits.fine_shape if is_hidden.all() else None


@dataclass(frozen=True, eq=False)
class GenesApart:
    residuals: Residuals
    names: list[str]  # the most telling first
    columns: Rows
    far: int  # how many are further off than chance allows
    are_logs: bool
    noun: str

    def spell(self, j: int) -> str:
        """Spell a miss; on a log scale, as a factor."""
        miss = self.residuals.misses[j]
        if not self.are_logs:
            return f"{miss:+,.4g}"
        factor = 2 ** min(abs(miss), 60)
        return f"{'×' if miss > 0 else '÷'}{factor:,.{int(factor < 10)}f}"

    @property
    def sentence(self) -> str:
        pairs = zip(self.names[:3], self.columns.tolist(), strict=False)
        genes = listed([f"{name} ({self.spell(j)})" for name, j in pairs])
        if self.far <= 3:
            return f"Many {self.noun}s are a little off, and most of all {genes}"
        return f"{counted(self.far, self.noun)} are far off, and most of all {genes}"


def genes_apart(analysis: Analysis, rows: Rows, most: int = 14) -> GenesApart:
    residuals = Residuals.of(analysis, rows, _USUAL_SCORE)
    sizes = np.abs(residuals.misses) / _widened(residuals.usual)
    columns, steps = np.argsort(-sizes, kind="stable")[:most], analysis.inputs.steps
    names = [analysis.columns[j] for j in columns]
    are_logs = bool(steps) and steps[-1].startswith("log2")
    far = int((sizes > _FAR / 2**0.5).sum())
    return GenesApart(residuals, names, columns, far, are_logs, analysis.table.dialect.measured)

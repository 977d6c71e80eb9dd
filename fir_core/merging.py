"""A fit of more rows than memory holds: a sample's fit picks them, and their moments merge."""

from dataclasses import dataclass, replace

import numpy as np

from fir_core.arrays import Floats, Mask
from fir_core.methods.model import MethodFit, RobustEstimate
from fir_core.methods.reweighting import reweight
from fir_core.notes import copies_merged
from fir_core.numerics.pca import PCA, classical_pca, upright
from fir_core.numerics.rows import blocks
from fir_core.numerics.threads import one_blas_thread
from fir_core.preparing.merged_scales import Sums, cell_sums, units_from
from fir_core.preparing.preparation import PreparedRows
from fir_core.preparing.prepared import Prepared
from fir_core.preparing.scaling import rescale
from fir_core.preparing.wild_rows import Clipper
from fir_core.progress import silent

_LEAST_VARIANCE = 1e-12  # of the sample's, along the same axis


@dataclass(frozen=True, eq=False)
class Moments:
    """What some rows add to the fit. Its size does not grow with their number.

    Rows are whitened by the sample's fit, so that no digit is lost, and get a last cell of 1, so
    that their products hold their count and their sum too.
    """

    rows: int  #: that could be fitted
    of_subset: Floats  #: (r + 1 × r + 1)
    of_kept: Floats
    cells: Sums  #: what each column's offset and scale follow from

    def __add__(self, other: "Moments") -> "Moments":
        return Moments(*(mine + vars(other)[name] for name, mine in vars(self).items()))

    def with_cells_of(self, earlier: "Moments | None") -> "Moments":
        """Take the `cells` of an earlier pass, since they do not depend on the gate."""
        return replace(self, cells=earlier.cells) if earlier else self


@dataclass(frozen=True, eq=False)
class Gate:
    """Which rows are in H, and which are kept by reweighting, in any part of the table."""

    scaling: str
    bulk: RobustEstimate
    takes_gaps: bool
    raw: PCA  #: of H, whitened
    squared_radii: tuple[float, float]  #: of H, and of the kept rows

    @classmethod
    @one_blas_thread()
    def of(
        cls, model: MethodFit, sample: Prepared, earlier: Moments | None = None
    ) -> "Gate | None":
        """Round the sample's H, or one C-step on from `earlier` moments.

        None where sums over rows cannot stand for the fit: a wide one, or one that merges copies.
        """
        bulk, values = model.bulk, sample.values[sample.fit_rows]
        if bulk.wide or any(note.kind is copies_merged for note in sample.notes):
            return None
        points, is_eligible = _whitened(bulk, values), _may_be_kept(bulk, values)
        if earlier:
            raw = _pca_from(earlier.of_subset)
        else:
            raw = classical_pca(_whitened(bulk, sample.values[model.subset]))
        squared = raw.squared_distances(points)
        kept = reweight(points, raw, np.flatnonzero(~is_eligible), silent).kept
        edge = np.sort(squared[is_eligible])[: len(model.subset)][-1]
        takes_gaps = bool(sample.filler) and len(sample.fit_rows) == len(sample.learned_rows)
        radii = float(edge), float(squared[kept].max())
        return cls(sample.preparation.scaling, bulk, takes_gaps, raw, radii)

    @one_blas_thread()
    def moments(self, rows: PreparedRows, gaps: Mask, with_cells: bool) -> Moments:
        """Sum rows that were prepared as the sample was. `gaps` are those of their numbers."""
        fitted = rows.judged
        if not self.takes_gaps and gaps.any():
            fitted = np.count_nonzero(gaps, axis=1) == 0
        size = len(self.bulk.variances) + 1
        products = np.zeros((2, size, size))
        for span, block in blocks(rows.values):
            whitened = _whitened(self.bulk, block)
            squared = self.raw.squared_distances(whitened)
            is_eligible = fitted[span] & _may_be_kept(self.bulk, block)
            for total, radius in zip(products, self.squared_radii, strict=True):
                inside = whitened.compress(is_eligible & (squared <= radius), axis=0)
                total[:-1, :-1] += inside.T @ inside
                total[-1] += np.append(np.ones(len(inside)) @ inside, len(inside))
        products[:, :, -1] = products[:, -1]
        # Preprocessing may leave other columns, and fills their gaps itself.
        present = ~gaps if gaps.shape == rows.values.shape else np.ones(rows.values.shape, bool)
        present[~rows.judged] = False
        cells = cell_sums(rows.values, present, self.scaling if with_cells else "none", self.bulk.n)
        return Moments(int(fitted.sum()), products[0], products[1], cells)


@one_blas_thread()
def refit(model: MethodFit, sample: Prepared, moments: Moments) -> tuple[MethodFit, Prepared]:
    """The fit of all rows, and the sample in the scales of all rows."""
    bulk, old, kept = model.bulk, sample.preparation, _pca_from(moments.of_kept)
    shift, stretch = units_from(moments.cells, old.scaling)
    colouring = bulk.axes * np.sqrt(bulk.variances)
    factor = colouring @ (kept.axes * kept.spreads) / stretch[:, None]
    axes, lengths, _ = np.linalg.svd(factor, full_matrices=False)
    consistency = bulk.variances[0] / classical_pca(sample.values, model.kept).spreads[0] ** 2
    if clump := bulk.clump:
        mean, its_axes = (clump.space.mean - shift) / stretch, clump.space.axes * stretch[:, None]
        clump = replace(clump, space=replace(clump.space, mean=mean, axes=its_axes))
    bulk = replace(
        bulk,
        center=(bulk.center + colouring @ kept.mean - shift) / stretch,
        axes=upright(axes),
        variances=consistency * lengths**2,
        n=moments.rows,
        clump=clump,
    )
    preparation = replace(
        old,
        offset=old.offset + shift * old.scale,
        scale=old.scale * stretch,
        fence=Clipper((old.fence.medians - shift) / stretch, old.fence.bound),
    )
    values = rescale(sample.values, shift, stretch)
    rescaled = replace(sample, values=values, preparation=preparation, filler=None)
    return replace(model, bulk=bulk), rescaled


def _whitened(bulk: RobustEstimate, values: Floats) -> Floats:
    return (values - bulk.center) @ (bulk.axes / np.sqrt(bulk.variances))


def _may_be_kept(bulk: RobustEstimate, values: Floats) -> Mask:
    """Not in the guard's clump, and true to any exact rule."""
    may = ~bulk.clump.holds(values) if bulk.clump else np.ones(len(values), dtype=bool)
    if len(bulk.variances) < len(bulk.center):
        plane = PCA(bulk.n, bulk.center, bulk.axes, bulk.variances)
        may &= plane.distances_off(values) <= bulk.tolerance
    return may


def _pca_from(products: Floats) -> PCA:
    count, total = round(products[-1, -1]), products[-1, :-1]
    squares, axes = np.linalg.eigh(products[:-1, :-1] - np.outer(total, total) / count)
    real = np.flatnonzero(squares > _LEAST_VARIANCE * count)[::-1]
    return PCA(count, total / count, axes[:, real], np.sqrt(squares[real]))

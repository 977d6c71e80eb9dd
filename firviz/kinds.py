"""The table of kinds: what a plain table, spectra and gene counts each add to the one pipeline."""

from dataclasses import dataclass

TABLE, SPECTRA, COUNTS = "table", "spectra", "counts"


@dataclass(frozen=True)
class Kind:
    title: str  # in a menu
    noun: str  # what a row is
    #: Whether each column is a quantity of its own. Otherwise all share one unit and are
    #: preprocessed together, and nobody types in or corrects a single cell.
    is_plain: bool = False
    of_curves: bool | None = False  # whether a row is a curve; None leaves that to the steps
    steps: tuple[str, ...] = ()  # of preprocessing, unless others are set
    fewest_rows: int = 10  # with fewer, a plain outlier is often missed
    shows_cells: bool = True  # beside a row's verdict, and on its card
    can_mend_labels: bool = True  # not where the row's name would then be wrong too
    can_be_in_parts: bool = True
    plots: tuple[str, ...] = ()  # of its own panel, by their names in `figures/kinds/catalogue.py`
    exports: tuple[str, ...] = ("changes", "short-list", "marked")  # offered after the table


KINDS = {
    TABLE: Kind("Table", "row", is_plain=True, of_curves=None),
    SPECTRA: Kind(
        "Spectra",
        "spectrum",
        of_curves=True,
        fewest_rows=20,  # foreign bands need ten regular spectra
        plots=("spectra", "preprocessed", "scores", "residual", "validation"),
    ),
    COUNTS: Kind(
        "Gene counts",
        "sample",
        steps=("min-count:10", "size-factors", "log2:4"),
        shows_cells=False,
        can_mend_labels=False,
        can_be_in_parts=False,
        plots=("correlations", "scores", "libraries", "genes", "validation"),
        exports=("changes", "cleaned", "short-list"),
    ),
}

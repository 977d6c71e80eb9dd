"""What the reader made of spectra and of counts."""

from fir_core.notes import note
from firviz.kinds import COUNTS, TABLE
from firviz.settings import GUESS
from firviz.tables.notes import Offer, all_quoted, ambiguity
from firviz.wording import counted, listed


@ambiguity
def kind_guessed(what: str) -> Offer:
    return (f"These look like {what}.", "Read them as a plain table", {"kind": TABLE})


@ambiguity
def hardly_counts() -> Offer:
    return (
        "These are read as gene counts, but few of them are whole numbers.",
        "Let FIRviz guess the kind",
        {"kind": GUESS},
    )


@ambiguity
def seems_counts() -> Offer:
    return (
        "The columns look like samples, as in a table of gene counts or intensities.",
        "Read them as counts",
        {"kind": COUNTS},
    )


@ambiguity
def seems_samples() -> Offer:
    # They share a unit, and a few samples give each column's spread only roughly.
    changes = {"transpose": True, "scaling": "none"}
    return ("The columns look like samples.", "Transpose the table", changes)


@note
def kept_beside_spectra(columns: tuple[str, ...]) -> str:
    return f"Beside the spectra, and so not fitted: {listed(columns, 8)}."


@note
def spectra_in_columns(header: str) -> str:
    return f"Took {all_quoted([header])} for the wavelengths, and so transposed."


@note
def wavelengths_shifted(most: float) -> str:
    return f"Interpolated the spectra, whose wavelengths are up to {most:.3g} off the reference's."


@note
def not_genes(lines: tuple[str, ...]) -> str:
    count = counted(len(lines), "summary line")
    return f"Left out {count} of the counting tool: {all_quoted(lines)}."


@note
def not_samples(columns: tuple[str, ...], noun: str) -> str:
    return f"Taken to describe the {noun}s, and so left out: {all_quoted(columns)}."

"""Recognise gene counts, and give each sample a row."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count

import numpy as np
import pyarrow as pa

from fir_core.arrays import Floats
from fir_core.notes import Note
from firviz.errors import UserError
from firviz.kinds import COUNTS
from firviz.settings import GUESS, ReadOptions
from firviz.tables.columns.labels import unique_names
from firviz.tables.columns.reasons import COUNTER, MOST_LEVELS, TEXT
from firviz.tables.kinds.notes import (
    hardly_counts,
    kind_guessed,
    not_genes,
    not_samples,
    seems_counts,
    seems_samples,
)
from firviz.tables.limits import SizeLimits
from firviz.tables.notes import Ambiguity, mark_ambiguous, quoted
from firviz.tables.places import HEADER, Turned
from firviz.tables.plan import GeneAxes
from firviz.tables.raw import RawColumn, sample_of
from firviz.tables.table import Column, Table, number_columns
from firviz.tables.text import as_text
from firviz.wording import counted

SAMPLE, PREFIX = "sample", "prefix"

_FEWEST_GENES, _FEWEST_OFFERED, _FEWEST_SAMPLES = 100, 30, 5
# Of htseq-count and of STAR.
_SUMMARY = re.compile(
    r"_{0,2}(no_feature|ambiguous|too_low_aQual|not_aligned|alignment_not_unique)"
    r"|N_(unmapped|multimapping|noFeature|ambiguous)"
)
_NAMES_GENES = re.compile(
    r"(?i)(\b|_)(gene|transcript|ensembl|entrez|hgnc|locus|mirna|orf|otu|asv)s?(id|name|\b|_)"
    r"|^(feature|target|tracking)[ _]?id$|^tx([ _]?(id|name))?$|^id_ref$"
    r"|^(protein|peptide|metabolite|lipid)s?([ _.]?(ids?|groups?|names?))?$"
)
_GENE_ID = re.compile(
    r"ENS[A-Z]*[GTP]\d{6}|Y[A-P][LR]\d{3}[WC]|AT[1-5]G\d{5}|(FBgn|FBtr|WBGene|HMDB)\d+"
    r"|[NX][MRP]_\d{6}|TRINITY_|(sp|tr)\|\w+\|"
)
_MEASURED = {
    "protein": re.compile(r"(?i)protein|uniprot|^(sp|tr)\||^[NX]P_\d|^[OPQ]\d[A-Z\d]{3}\d\b"),
    "peptide": re.compile(r"(?i)peptide"),
    "metabolite": re.compile(r"(?i)metabolite|compound|^HMDB\d"),
    "lipid": re.compile(r"(?i)lipid"),
}
_OF_A_GENE = re.compile(
    r"(?i)chr(om(osome)?)?|start|end|stop|strand|width|((gene|effective|transcript)[ _]?)?length"
    r"|(row |average )?(m/?z|rt|retention[ _]time|mass|mw|score|coverage)( ?[(\[].*)?"
)
# A table of proteins gives several quantities for each sample. The first of these is taken.
_QUANTITIES = ("LFQ intensity ", "Reporter intensity corrected ", "Intensity ")
_NAMES_SAMPLES = re.compile(r"(?i)(sample|cell|barcode|library|run)s?([ _]?(id|name))?")
_OF_A_SAMPLE = re.compile(
    r"(?i)(?<![a-z])(samples?|rep(licate)?|ctrl|control|treated|wt|ko|qc|gsm|[sed]rr)(?![a-z])|^s\d"
)
_PERIOD = re.compile(
    r"(?i)(?<!\d)(19|20)\d\d(?!\d)|\d/\d|^(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
)
_STEM = re.compile(r"(.*?[^\W_])(?:[-_. ]+|(?<=[^\W\d_])(?=\d))(?:rep(?:licate)?[-_ ]?)?\d+\D*")


def may_be_counts(raws: Sequence[RawColumn], options: ReadOptions) -> bool:
    """Whether a table's shape and names suggest counts. This spares most a second reading."""
    if options.pivot or len(raws) <= _FEWEST_SAMPLES or len(raws[0].cells) < _FEWEST_GENES:
        return False
    return names_genes(next((raw for raw in raws if raw.is_index), raws[0]))


def names_genes(names: RawColumn | Column) -> bool:
    ends = as_text(names.cells[:6]).to_pylist() + as_text(names.cells[-6:]).to_pylist()
    return bool(
        _NAMES_GENES.search(names.header)
        or any(_SUMMARY.fullmatch(name or "") for name in ends)
        or sum(bool(_GENE_ID.match(str(name))) for name in sample_of(names.cells, 20)) > 10
    )


def offer_to_turn(table: Table) -> list[Note]:
    """Offer to give each column a row, where a plain table's columns look like samples."""
    names = _names_column(table)
    if not names or table.n_rows < _FEWEST_OFFERED or table.dialect.transposed:
        return []
    samples = _samples(table, names)
    like_samples = sum(bool(_OF_A_SAMPLE.search(column.name)) for column in samples)
    is_named = names_genes(names) or (names.reason == TEXT and 2 * like_samples >= len(samples))
    are_periods = all(_PERIOD.search(column.name) for column in samples)
    is_matrix = names.reason == TEXT and len(samples) >= len(table.columns) - 2 and not are_periods
    is_matrix &= table.n_rows >= _FEWEST_GENES
    if not (is_named or is_matrix) or not _measure_alike(starts := _starts(samples)):
        return []
    if _are_amounts(starts):
        return [seems_counts()]
    return [seems_samples()] if is_named else []


def find_gene_axes(table: Table, options: ReadOptions) -> GeneAxes | None:
    """Find the genes and samples of a table as its file has it; None if it is guessed no counts."""
    names = _names_column(table)
    samples = _samples(table, names)
    is_guess = options.kind == GUESS
    if is_guess and not _are_counts(samples):
        return None
    lies_flat = table.n_rows <= len(samples) or (names and _NAMES_SAMPLES.fullmatch(names.name))
    genes_in_rows = is_guess or options.transpose or not lies_flat
    genes = _texts(names) if names and genes_in_rows else []
    non_genes = tuple(row for row, gene in enumerate(genes) if _SUMMARY.fullmatch(gene.strip()))
    counts = tuple(column.name for column in samples)
    return GeneAxes(names.name if names else None, counts, genes_in_rows, non_genes)


def as_counts(table: Table, axes: GeneAxes, is_guess: bool, limits: SizeLimits) -> Table:
    """Return the table with a row for each sample, and a column for each gene."""
    names = table.column(axes.label) if axes.label else None
    samples = [table.column(name) for name in axes.counts]
    _check_counts(samples)
    some = np.concatenate([table.numbers(column.name)[:200] for column in samples[:200]])
    is_doubtful = not is_guess and np.mean(some % 1 == 0) < 0.2 and not _are_counts(samples)
    doubts = [hardly_counts()] * bool(is_doubtful)
    noun = _measured(names if axes.genes_in_rows else None, samples)
    table = replace(table, dialect=replace(table.dialect, measured=noun))
    if not axes.genes_in_rows:
        flat = _flat(table, samples)
        flat = replace(flat, notes=(*flat.notes, *doubts))
        return _with_prefixes(flat, axes.label)

    limits.check_shape(len(samples), table.n_rows)
    genes = _texts(names) if names else [""] * table.n_rows
    rows = np.delete(np.arange(table.n_rows), axes.non_genes)
    notes: list[Note] = [
        n for n in table.notes if not isinstance(n, Ambiguity) or n.kind is mark_ambiguous
    ]
    notes += doubts
    if is_guess:
        size = f"{counted(len(rows), noun)} in {counted(len(samples), 'sample')}"
        notes.append(kind_guessed(f"{'counts' if noun == 'gene' else 'amounts'} of {size}"))
    if axes.non_genes:
        notes.append(not_genes(tuple(genes[i] for i in axes.non_genes)))
    if others := [c.name for c in table.columns if c is not names and c not in samples]:
        notes.append(not_samples(tuple(others), noun))

    by_gene = table.matrix([column.name for column in samples])
    by_gene = np.ascontiguousarray(by_gene[rows] if axes.non_genes else by_gene)
    label, *genes = unique_names(
        [SAMPLE, *(genes[i].strip() or f"gene {i + 1}" for i in rows.tolist())]
    )
    columns = (_words(label, [column.name for column in samples]), *number_columns(genes, by_gene))
    dialect = replace(table.dialect, kind=COUNTS, transposed=True)
    turned = Table(columns, dialect, tuple(notes), label, table.opening, unturned=table)
    place = {name: at for at, name in enumerate(table.names)}
    step = Turned({row: place[name] for row, name in enumerate(axes.counts)}, np.r_[HEADER, rows])
    return _with_prefixes(replace(turned, places=table.places and table.places.then(step)), label)


def _measured(names: Column | None, samples: Sequence[Column]) -> str:
    """Give the word for what is counted, by the header of the names, or else by most of them."""
    ids = [str(each) for each in sample_of(names.cells, 20)] if names else []
    ids = ids or [column.name for column in samples[:20]]
    for noun, pattern in _MEASURED.items():
        if names and pattern.search(names.name):
            return noun
        if 2 * sum(bool(pattern.search(each)) for each in ids) > len(ids):
            return noun
    return "protein" if samples[0].name.startswith(_QUANTITIES) else "gene"


def _texts(column: Column) -> list[str]:
    return as_text(column.cells).fill_null("").to_pylist()


def _names_column(table: Table) -> Column | None:
    """Find the column that names the genes, which may hold numbers, as Entrez ids are."""
    first = table.columns[0]
    if first.values is None or first.reason == COUNTER or _NAMES_GENES.search(first.name):
        return first
    return table.column(table.label) if table.label else None


def _samples(table: Table, names: Column | None) -> list[Column]:
    numeric = [
        column
        for column in table.columns
        if column.values is not None
        and column is not names
        and column.missing < table.n_rows
        and not (
            _OF_A_GENE.fullmatch(column.name)
            or (_NAMES_GENES.search(column.name) and column.is_name)
        )
    ]
    runs = ([column for column in numeric if column.name.startswith(q)] for q in _QUANTITIES)
    return next((run for run in runs if len(run) >= _FEWEST_SAMPLES), numeric)


def _starts(samples: Sequence[Column]) -> Floats:
    """Give the first genes of each sample, as samples × genes."""
    return np.array([column.values[:2000] for column in samples if column.values is not None])


def _are_counts(samples: Sequence[Column]) -> bool:
    """Whether the values are counts, or amounts that vary as those do, such as estimated ones."""
    starts = _starts(samples)
    if len(samples) < _FEWEST_SAMPLES or (starts < 0).any():
        return False
    if np.isnan(starts).mean() <= 0.01 and np.mean(starts % 1 == 0) > 0.6:
        return bool(np.nanmax(starts) >= 100)
    return _measure_alike(starts) and _are_amounts(starts)


def _measure_alike(starts: Floats) -> bool:
    """Whether four in five columns share a scale, and rank the rows much as the others do."""
    if len(starts) < _FEWEST_SAMPLES or not (known := ~np.isnan(starts)).any():
        return False
    seen = starts[:, known.any(axis=0)].clip(-1e100, 1e100)
    filled = np.where(np.isnan(seen), np.nanmedian(seen, axis=0), seen)
    # Ties share a rank, or the zeros would agree by their order alone.
    ranks = np.array([np.sort(each).searchsorted(each) for each in filled], dtype=float)
    ranks -= ranks.mean(axis=1, keepdims=True)
    usual = np.median(ranks, axis=0)
    agrees = ranks @ usual > 0.6 * np.linalg.norm(ranks, axis=1) * np.linalg.norm(usual)
    tops = np.abs(np.quantile(filled, 0.95, axis=1))
    is_level = (tops < 5 * np.median(tops)) & (5 * tops > np.median(tops))
    return bool(np.mean(agrees & is_level) >= 0.8)


def _are_amounts(starts: Floats) -> bool:
    """Whether none is negative, and most columns span orders of magnitude, unlike logarithms."""
    ends = [np.quantile(own, [0.05, 0.99]) for each in starts if len(own := each[each > 0])]
    if (starts < 0).any() or not ends:
        return False
    low, high = np.median(ends, axis=0)
    return bool(high >= 100 and high > 50 * low)


def _check_counts(samples: Sequence[Column]) -> None:
    if not samples:
        raise UserError("The table has no column of numbers, and so holds no counts.")
    for column in samples:
        if column.values is not None and (column.values < 0).any():
            raise UserError(
                f"Counts cannot be negative, but column {quoted(column.name)} has "
                f"{np.nanmin(column.values):g}; give the raw counts, or read this as a plain table."
            )


def _flat(table: Table, genes: Sequence[Column]) -> Table:
    """Mark the genes' columns in a table that already has its samples in rows."""
    wanted = {column.name for column in genes if not _SUMMARY.fullmatch(column.name)}
    columns = (
        replace(column, reason=None, is_name=False, is_doubtful=False, levels=None)
        if column.name in wanted
        else replace(column, reason=column.reason or "not a gene")
        for column in table.columns
    )
    notes = tuple(note for note in table.notes if not isinstance(note, Ambiguity))
    dialect = replace(table.dialect, kind=COUNTS)
    return replace(table, columns=tuple(columns), dialect=dialect, notes=notes)


def _words(name: str, words: Sequence[str | None]) -> Column:
    levels = len(set(words) - {None})
    cells, is_few = pa.chunked_array([words], pa.string()), 2 <= levels <= MOST_LEVELS
    return Column(name, name, cells, None, cells.null_count, TEXT, levels if is_few else None)


def _with_prefixes(table: Table, label: str | None) -> Table:
    """Add a column for the start that samples' names share, such as WT in WT_01 and WT_02."""
    if label is None or table.has(PREFIX):
        return table
    for stems in _stems(table.column(label)):
        sizes = Counter(stems)
        shared = [stem if stem and sizes[stem] > 1 else None for stem in stems]
        if (column := _words(PREFIX, shared)).levels and 5 * column.missing <= len(stems):
            return _with_second(table, column)
    return table


def with_own_prefixes(table: Table) -> Table:
    """Add each sample's prefix, shared or not, since new samples may be too few to share one."""
    if table.label is None or (table.has(PREFIX) and PREFIX not in table.added):
        return table
    stems = [
        whole or first for whole, first in zip(*_stems(table.column(table.label)), strict=True)
    ]
    return _with_second(table, _words(PREFIX, stems))


def implied_names(table: Table, cells: Mapping[tuple[int, str], object]) -> dict[int, str]:
    """Rename the samples whose prefix was corrected, since the file has it only in their names."""
    if PREFIX not in table.added[:1] or table.kind != COUNTS or table.label is None:
        return {}
    fresh = {row: new for (row, name), new in cells.items() if name == PREFIX and new}
    rows = sorted(row for row in fresh if (row, table.label) not in cells)
    if not rows:
        return {}
    names, (numbered, first) = _texts(label := table.column(table.label)), _stems(label)
    taken = {str(cells.get((row, table.label), name)) for row, name in enumerate(names)}
    taken -= {names[row] for row in rows}
    shown, renamed = _texts(table.column(PREFIX)), {}
    for row in rows:
        file = re.split(r"[/\\]", names[row])[-1]
        rest = file.removeprefix(shown[row] or numbered[row] or first[row])
        stem, dot, suffix = (
            rest.rpartition(".") if re.search(r"\.[^\W\d]", rest) else (rest, "", "")
        )
        # KO_03 may be there already, and a letter behind the number leaves the prefix alone.
        start = f"{names[row].removesuffix(file)}{fresh[row]}{stem}"
        ways = (f"{start}{'b' * copies}{dot}{suffix}" for copies in count())
        renamed[row] = next(way for way in ways if way not in taken)
        taken.add(renamed[row])
    return {row: name for row, name in renamed.items() if name != names[row]}


def _stems(label: Column) -> tuple[list[str], list[str]]:
    """Return each name without the number at its end, and each name's first word."""
    names = [re.split(r"[/\\]", name)[-1] for name in _texts(label)]
    numbered = [match[1] if (match := _STEM.fullmatch(name)) else "" for name in names]
    return numbered, [re.split(r"[-_. ]", name)[0] for name in names]


def _with_second(table: Table, prefixes: Column) -> Table:
    first, *rest = (column for column in table.columns if column.name != PREFIX)
    return replace(table, columns=(first, prefixes, *rest), added=(PREFIX,))

"""Stands for a later release, whose reader guesses everything differently."""

from dataclasses import replace

import numpy as np

from firviz.tables import Guesses, reader
from firviz.tables.formats.text.lines import Splitter
from firviz.tables.kinds import counts, spectra
from firviz.tables.plan import GeneAxes


def guess_otherwise(monkeypatch):
    layout, pivot = Guesses.layout, reader.find_pivot

    def lower_and_narrower(self, grid, options):
        moved = replace(grid.keep_rows(slice(2, None)), columns=[c[2:] for c in grid.columns[::-1]])
        return layout(self, moved, options.updated({"header_row": None}))

    def swapped(raws, numbers):
        found = pivot(raws, numbers)
        return replace(found, keys=(found.variable,), variable=found.keys[0])

    def flat(table, options):
        return GeneAxes(None, table.names[-3:], False, ())

    monkeypatch.setattr(reader, "find_encoding", lambda *_: "cp1253")
    monkeypatch.setattr(reader, "find_pivot", swapped)
    monkeypatch.setattr(counts, "find_gene_axes", flat)
    monkeypatch.setattr(spectra, "lie_in_columns", lambda *_: False)
    monkeypatch.setattr(Guesses, "syntax", lambda *_: "delimited")
    monkeypatch.setattr(Guesses, "splitter", lambda *_: Splitter("bar"))
    monkeypatch.setattr(Guesses, "separator", lambda *_: "bar")
    monkeypatch.setattr(Guesses, "layout", lower_and_narrower)
    monkeypatch.setattr(Guesses, "columns_to_turn", lambda _, raws: ([*range(1, len(raws))], False))
    monkeypatch.setattr(Guesses, "summaries", lambda *_: (np.array([0]), []))

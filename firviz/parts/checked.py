"""What was found in all the parts: in words, as a record, and as an analysis that the app opens."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pyarrow as pa

from fir_core.notes import ON_ROWS
from firviz.checks.rules.rule import RuleOutcome
from firviz.checks.rules.text.debris import ARE_PLAIN
from firviz.export.fields import free_name
from firviz.export.summary import findings_record, rule_records
from firviz.export.whole_files import write_analysis
from firviz.model.stages import Runner
from firviz.parts.learning import Learned
from firviz.parts.passes import run_pass, summed
from firviz.parts.tally import Tally, judge_stretch
from firviz.result.cards import Card, cards_of
from firviz.result.counts import Counts
from firviz.result.headline import Headline, findings_headline
from firviz.review import Review
from firviz.settings import ReadOptions
from firviz.storage import saved, saved_model
from firviz.storage.sources import File, Frame
from firviz.wording import counted


@dataclass(frozen=True)
class Checked:
    learned: Learned
    tally: Tally

    @classmethod
    def of(
        cls, learned: Learned, runner: Runner, folder: Path | None = None, every_row: bool = False
    ) -> "Checked":
        """Judge all rows. With a `folder`, the workers write theirs there."""
        judge, has_reference = learned.judge(every_row), learned.answer.analysis.is_new
        work = partial(
            judge_stretch, learned.model, learned.conventions, folder, judge, has_reference
        )
        if every_row or not (held := learned.held):
            tasks = learned.parts.tasks(work)
            return cls(learned, run_pass(runner, "Judging all rows", partial(summed, tasks)))
        tasks = learned.parts.tasks(work, held.pieces)
        tally = run_pass(runner, "Judging the rows that stand out", partial(summed, tasks))
        counts = tally.counts + held.settled.counts
        return cls(learned, replace(tally, counts=counts, rules=held.settled.rules))

    @cached_property
    def departures(self) -> list[str]:
        """How all the rows together differ from the reference, a sentence each."""
        learned, tally = self.learned, self.tally
        if not tally.census:
            return []
        told, far = Counter[str](), []
        for number, group in enumerate(learned.answer.findings.groups, 1):
            told[group.stratum] += tally.group_sizes[number] * group.is_new
        for fit, flags in zip(learned.model.fits, tally.flags.tolist(), strict=True):
            far.append(0 if 2 * told[fit.name] > flags else flags)
        empty_lines = sum(shape.empty_lines for shape in learned.parts.shapes)
        return list(tally.census.departures(learned.model, tally.counts, far, empty_lines))

    @property
    def fails(self) -> bool:
        """Whether somebody should look at the table: what `--fail` goes by."""
        new_groups = self.learned.answer.findings.new_groups
        return bool(self.tally.count("suspect") or self.departures or new_groups)

    @property
    def headline(self) -> Headline:
        learned, tally, findings = self.learned, self.tally, self.learned.answer.findings
        if learned.is_whole:
            counts = replace(findings.counts, departures=self.departures, fails=self.fails)
            counts = replace(counts, rules=self.rules)
            return findings_headline(findings, counts)
        counts = Counts(
            judged=learned.parts.n_rows - tally.count("not judged"),
            unjudged=tally.count("not judged"),
            suspects=tally.suspects,
            group_sizes=[group["size"] for group in self.groups],
            unusual=tally.count("unusual"),
            ungrouped_flags=tally.count("unusual") + tally.count("suspect"),
            expected_flags=self.expected_by_chance,
            rules=self.rules,
            departures=self.departures,
            fails=self.fails,
        )
        return findings_headline(findings, counts)

    @property
    def rules(self) -> tuple[RuleOutcome, ...]:
        """The parts' numbers were put in one spelling, so their marks cannot be seen."""
        return tuple(
            RuleOutcome(rule.words, rule.columns, "not checked")
            if (rule.words, rule.state, rule.broken) == (ARE_PLAIN, "checked", 0)
            else rule
            for rule in self.tally.rules or self.learned.answer.findings.evidence.rules
        )

    @property
    def expected_by_chance(self) -> float:
        shares = [fit.detectors["fir"].chance.share() for fit in self.learned.model.fits]
        return float(self.tally.counts[:-1, 1:].sum(axis=1) @ shares)

    @property
    def groups(self) -> list[dict[str, Any]]:
        records, found = [], self.learned.answer.findings.groups
        for number, group in enumerate(found, 1):
            size, by = self.tally.group_sizes[number], self.learned.model.settings.by
            where = f" where {by} is {group.stratum}" * bool(by)
            words = f"{counted(size, 'row')}{where}, {group.gist}. {group.typical}".strip()
            description = group.description if self.learned.is_whole else words
            records.append({"group": number, "size": size, "description": description})
        return records

    @cached_property
    def cards(self) -> list[Card]:
        """The worst suspects, with those that are alike folded."""
        return cards_of(self.tally.suspect_rows, "row")

    @cached_property
    def suspects(self) -> list[dict[str, Any]]:
        """The worst, each with its worst cell."""
        cards = {cell.row: n for n, card in enumerate(self.cards, 1) for cell in card.leads}
        records = []
        for own in self.tally.suspect_rows.values():
            cell, (part, place) = own[0], self.learned.parts.part_of(own[0].row)
            records.append(
                {"row": cell.row + 1, "part": part, "row_in_part": place + 1}
                | {name: getattr(cell, name) for name in ("column", "value", "expected")}
                | {"hint": cell.hint or None, "reason": "; ".join(each.reason for each in own)}
                | {"rule": cell.rule, "card": cards[cell.row]}
            )
        return records

    @property
    def notes(self) -> list[str]:
        learned = self.learned
        if learned.is_whole:
            return [*learned.parts.notes, *map(str, learned.answer.analysis.notes)]
        analysis, size = learned.answer.analysis, counted(len(learned.sample.rows), "row")
        how = "and the fit is the sample's"
        if learned.is_merged or analysis.is_new:
            how = "and the fit is of " + ("all rows" if learned.is_merged else "the reference")
        notes = [*learned.parts.notes, f"FIRviz searched a sample of {size}, {how}."]
        if unjudged := self.tally.count("not judged"):
            by = analysis.settings.by
            why = "too many gaps" + f", or too rare a {by}," * bool(by)
            notes.append(f"{counted(unjudged, 'row')} had {why} to be judged.")
        own = (note for note in analysis.notes if note.kind not in ON_ROWS)
        return notes + [f"In the sample, counting its own rows: {note}" for note in own]

    def record(self) -> dict[str, Any]:
        learned, tally = self.learned, self.tally
        parts, of_sample = learned.parts, findings_record(learned.answer)
        return {
            "headline": str(self.headline),
            "fails": self.fails,
            "departures": self.departures,
            "rows": parts.n_rows,
            "sample_rows": len(learned.sample.rows),
            "findings": {
                name: tally.count(name)
                for name in ("suspect", "group", "unusual", "regular", "not judged")
            },
            "flagged": tally.flagged,
            "strong": tally.strong,
            "expected_by_chance": round(self.expected_by_chance, 1),
            "suspects": self.suspects,
            "groups": self.groups,
            "rules": rule_records(self.rules),
            "parts": [{"name": name, "rows": rows} for name, rows in parts.sizes.items()],
            "columns": list(learned.answer.analysis.columns),
            "set_aside": of_sample["set_aside"],
            "notes": self.notes,
            "settings": of_sample["settings"]
            | {"n_components": learned.model.settings.n_components},
        }

    def save_analysis(self, path: Path) -> None:
        """The sample and the worst rows, under their numbers in the whole, judged by the model."""
        learned, tally = self.learned, self.tally
        if learned.is_whole:
            return write_analysis(learned.answer, path)
        rows, first = np.unique(
            np.concatenate([learned.sample.rows, tally.rows]), return_index=True
        )
        table = pa.concat_tables([learned.sample.cells, tally.cells]).take(first)
        label = free_name("row", table.column_names)
        names = pa.array([f"No. {row + 1:,}" for row in rows.tolist()])
        title = (
            f"a sample of {len(learned.sample.rows):,} and the worst {len(tally.rows):,} "
            f"in {learned.parts.name}"
        )
        excerpt = File(title, Frame(table.add_column(0, label, names)).content())
        model, unreviewed = learned.model, Review().to_json()
        with TemporaryDirectory() as folder:
            saved_model.save(model, file := Path(folder, "model"))
            fit = File(f"{learned.parts.name}.model", file)
            saved.save(
                saved.Saved(fit, ReadOptions(), model.settings, unreviewed, excerpt, unreviewed),
                path,
            )
        return None

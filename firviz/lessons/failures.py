"""Where FIR fails, and where every method does."""

from dataclasses import dataclass
from functools import cache

from fir_core import fit_detmcd, fit_fdb, fit_fir, fit_pca, simulate
from firviz.figures.player import Record
from firviz.lessons.lesson import Lesson, Prose, Question, checked_case
from firviz.lessons.playing import play

_ROWS, _SHARE, _ALPHA, _BATCH = 200, 0.4, 0.5, 10


@dataclass(frozen=True)
class _Case:
    label: str
    kind: str
    guard: bool
    step: str  # the beat that shows it best


_CASES = {
    "paper": _Case("Near clump, the paper's FIR", "point", False, "seed"),
    "guard": _Case("Near clump, with the guard", "point", True, "clump"),
    "overlap": _Case("Overlapping cluster", "cluster", True, "reweight"),
}


def answer(question: Question) -> Record:
    case = _CASES[checked_case(question.get("case", "paper"), _CASES)]
    table = simulate(_ROWS, 2, kind=case.kind, share=_SHARE, distance=2, seed=2)
    estimates = {
        "DetMCD": fit_detmcd(table.X, alpha=_ALPHA),
        "FDB": fit_fdb(table.X, alpha=_ALPHA),
        "FIR": fit_fir(table.X, alpha=_ALPHA, batch_size=_BATCH, guard=case.guard),
    }
    fit = fit_pca(table.X, alpha=_ALPHA, batch_size=_BATCH, guard=case.guard, limits="classical")
    return {
        "player": play(table.X, table.outliers, m=_BATCH, alpha=_ALPHA, guard=case.guard),
        "flagged": int(fit.flagged[table.outliers].sum()),
        "step": case.step,
        "cases": [[key, other.label] for key, other in _CASES.items()],
        "outliers": int(table.outliers.sum()),
        "taken": {name: int(table.outliers[fit.subset].sum()) for name, fit in estimates.items()},
    }


@cache
def text() -> Prose:
    paper, guard, overlap = (answer({"case": name}) for name in _CASES)
    return Prose(
        idea="FIR bets that the deepest rows are good. A tight clump of outliers close to the "
        "data can be the deepest place of all, and then FIR grows from the wrong seed. FIRviz "
        "adds a guard that the paper does not have: it spots a core too dense to be true, and "
        "starts again without it.",
        task="Play each of the three cases, and keep an eye on the count of known outliers.",
        takeaway=f"The paper's FIR takes in {paper['taken']['FIR']} of the {paper['outliers']} "
        f"outliers, and flags {paper['flagged'] or 'none'} of them. With the guard it takes in "
        f"{guard['taken']['FIR'] or 'none'}, and flags {guard['flagged']} of them. When the "
        f"outliers overlap the data, the best of the three methods still takes in "
        f"{min(overlap['taken'].values())}: no method can part rows that look alike.",
    )


LESSON = Lesson("failures", "Where it fails", "Where it fails", text, answer, wide=True)

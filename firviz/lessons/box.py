"""What the box does, and what m and α trade."""

from functools import cache

from fir_core import simulate
from firviz.figures.player import Record
from firviz.lessons.lesson import Lesson, Prose, Question
from firviz.lessons.playing import LARGEST_BATCH, play, slider_settings

_ROWS = 150
_BATCH, _ALPHA = 10, 0.6
_GREEDY_BATCH, _GREEDY_ALPHA = 60, 0.75


def answer(question: Question) -> Record:
    settings = slider_settings(question, _BATCH, _ALPHA)
    table = simulate(_ROWS, 2, share=0.34, distance=4.5, seed=8)
    player = play(table.X, table.outliers, guard=False, **settings)
    run = player["runs"][0]
    steps = run["steps"]
    busiest = max(steps, key=lambda step: step["turnedAway"])
    return {
        "player": player,
        "step": f"{busiest['iteration']}-box",
        "settings": settings,
        "largestBatch": LARGEST_BATCH,
        "iterations": run["iterations"],
        "turnedAway": sum(step["turnedAway"] for step in steps),
        "filled": sum(step["filled"] for step in steps),
        "taken": steps[-1]["after"]["known"],
    }


@cache
def text() -> Prose:
    usual, hasty, greedy = (
        answer({}),
        answer({"m": _GREEDY_BATCH}),
        answer({"alpha": _GREEDY_ALPHA}),
    )
    good = _ROWS - usual["player"]["knownCount"]
    return Prose(
        idea="The box is a second test beside the distance: a row must lie close to the range "
        "that the subset already covers. It seldom overrules the distance, and two settings "
        "matter more: the batch size m, and the share α of the rows that the subset must reach. "
        f"This table has {good} good rows in {_ROWS}.",
        task="Step on one beat, to see the batch pass over the rows outside the box. Then go to "
        "the end, and raise m or α until outliers get in.",
        takeaway=f"With batches of {_BATCH}, FIR takes {usual['iterations']} iterations and lets "
        f"in {usual['taken']} outliers; with batches of {_GREEDY_BATCH}, it takes "
        f"{hasty['iterations']} and lets in {hasty['taken']}. A larger α uses more of the data, "
        f"but {_GREEDY_ALPHA} asks for {greedy['player']['h']} rows, of which {greedy['taken']} "
        "are then outliers. Keep α below the share of good rows.",
    )


LESSON = Lesson(
    "box", "The box", "What the box does, and what m and α trade", text, answer, wide=True
)

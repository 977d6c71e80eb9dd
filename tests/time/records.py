"""Records for the tests of time, from the sample's simulation."""

import firviz
from scripts.write_process_sample import calm_process

FLOW, PRESSURE = "Cooling water flow", "Reactor pressure"


def reference():
    return calm_process(500, seed=1)


def stepped(n=300, first=101, last=160):
    """The flow is far too high in these rows, numbered from 1."""
    frame = calm_process(n, seed=2)
    frame.loc[first - 1 : last - 1, FLOW] += 8
    return frame


def spans(analysis):
    return list(zip(analysis.episodes.first_row, analysis.episodes.last_row, strict=True))


def judged(frame, **settings):
    return firviz.analyse(frame, against=reference(), **{"time": "time", **settings})


def written(folder, frame, name="new.csv", **options):
    frame.to_csv(folder / name, index=False, **options)
    return folder / name

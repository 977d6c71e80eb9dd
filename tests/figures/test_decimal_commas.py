"""A file with decimal commas gets them in every plot, and in the numbers that scripts spell."""

import re

import numpy as np
import pandas as pd
import pytest

import firviz
from firviz.figures.player.payload import player_payload
from firviz.figures.player.race import race_payload
from tests.helpers import correlated


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    values = correlated(120, 4)
    values[:, 1:] = values[:, :1] + 0.05 * values[:, 1:]  # so that PC1's share has a decimal
    values[60:75, :2] += 40
    frame = pd.DataFrame(values.round(3), columns=[*"abcd"]).assign(step=np.arange(120))
    path = tmp_path_factory.mktemp("commas") / "table.csv"
    frame.to_csv(path, sep=";", decimal=",", index=False)
    return {time: firviz.analyse(path, time=time) for time in (None, "step")}


@pytest.mark.parametrize(
    "name",
    ["biplot", "scores", "map", "cells", "scree", "validation", "loadings", "group-1", "timeline"],
)
def test_every_plot_has_commas(found, name):
    layout = found["step" if name == "timeline" else None].plot(name).layout
    assert layout.separators == ",."
    assert not re.search(r"\d\.\d", f"{layout.xaxis.title.text} {layout.yaxis.title.text}")


def test_the_player_and_the_race_are_told(found):
    analysis = found[None]._answer.analysis
    assert player_payload(analysis)["marks"] == race_payload(analysis)["marks"] == ",."

"""What to plot a wrong number against, which is worked out only when its card is drawn."""

from dataclasses import dataclass
from functools import cached_property

from fir_core.arrays import Floats
from fir_core.checks.cells import CellModel, predict
from firviz.checks.inputs import PeerRows
from firviz.checks.suspect_cell import Peers

_ALIKE = 0.85  # the rank correlation from which one column can stand for the whole prediction


@dataclass(frozen=True, eq=False)
class Predictions:
    """What a fit's model expects of the rows that its suspects are shown among."""

    model: CellModel
    peers: PeerRows
    names: tuple[str, ...]

    @cached_property
    def expected(self) -> Floats:
        return predict(self.model, self.peers.numbers, self.peers.codes).ranges[0]


@dataclass(frozen=True, eq=False, kw_only=True)
class PredictedPeers(Peers):
    predictions: Predictions
    column: int

    def worked_out(self) -> Peers:
        expected = self.predictions.expected[:, self.column]
        likeness = self.predictions.peers.likeness(expected)
        likeness[self.column] = 0
        best = self.predictions.names[likeness.argmax()] if likeness.max() >= _ALIKE else None
        return Peers(self.rows, best, expected if len(likeness) > 1 else None)

"""A traced FIR fit → the record that the player in the browser draws."""

from firviz.figures.player.packing import Record
from firviz.figures.player.payload import player_payload

__all__ = ["Record", "player_payload"]

"""Goes from files and settings to an `Answer`, which every page and command reads."""

from firviz.result.answer import Answer

__all__ = ["Answer"]

"""From flags to findings: which cells are wrong, which rows are just different, and since when."""

from firviz.analysis.findings.episodes import RowEpisode
from firviz.analysis.findings.grouping import RowGroup
from firviz.analysis.findings.searching import Evidence, search
from firviz.analysis.findings.short_list import FINDINGS, Findings
from firviz.analysis.findings.suspect_cell import SuspectCell
from firviz.analysis.findings.timeline import Timeline

__all__ = [
    "FINDINGS",
    "Evidence",
    "Findings",
    "RowEpisode",
    "RowGroup",
    "SuspectCell",
    "Timeline",
    "search",
]

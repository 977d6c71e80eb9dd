"""From flags to findings: which cells are wrong, and which rows are just different."""

from firviz.analysis.findings.grouping import RowGroup
from firviz.analysis.findings.searching import Evidence, search
from firviz.analysis.findings.short_list import FINDINGS, Findings
from firviz.analysis.findings.suspect_cell import SuspectCell

__all__ = ["FINDINGS", "Evidence", "Findings", "RowGroup", "SuspectCell", "search"]

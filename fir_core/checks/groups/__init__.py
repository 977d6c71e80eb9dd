"""Groups: flagged rows that are off in the same way, and what sets any rows apart."""

from fir_core.checks.groups.finding import Group, find_groups

__all__ = ["Group", "find_groups"]

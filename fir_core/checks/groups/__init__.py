"""Groups: flagged rows that are off in the same way, and what sets them apart."""

from fir_core.checks.groups.description import Difference, SharedLevel, Stretch, Traits, traits
from fir_core.checks.groups.finding import Group, find_groups

__all__ = ["Difference", "Group", "SharedLevel", "Stretch", "Traits", "find_groups", "traits"]

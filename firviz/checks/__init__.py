"""The checks, which turn flags into findings: wrong cells, groups, episodes and departures."""

"""Carries a review, and its settings, from an earlier version of a table to a later one."""

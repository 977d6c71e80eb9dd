"""The check for episodes, in rows that have a time."""

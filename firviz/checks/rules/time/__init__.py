"""The rules of dates, and of series in time."""

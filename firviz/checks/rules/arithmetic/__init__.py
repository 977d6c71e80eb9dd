"""The rules of sums, bounds and other exact relations among columns."""

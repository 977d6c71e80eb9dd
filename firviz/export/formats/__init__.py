"""Writes a sheet in each format of tables."""

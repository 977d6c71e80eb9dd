"""Analyses and steps as plotly figures: pure functions, one plot a module."""

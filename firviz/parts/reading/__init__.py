"""Reads the parts of a table as batches of rows, with one set of columns."""

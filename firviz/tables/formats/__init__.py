"""Open a file, tell its format, and read its cells as `text`, `workbooks` or `typed` columns."""

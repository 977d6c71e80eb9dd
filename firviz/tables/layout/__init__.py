"""From cells to a header and rows."""

"""Name the columns, and decide which are used and which labels the rows."""

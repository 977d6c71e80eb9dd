"""FIRviz: find the rows of a table that do not belong."""

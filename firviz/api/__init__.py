"""FIRviz from Python: `flag`, `analyse`, and what they take and give."""

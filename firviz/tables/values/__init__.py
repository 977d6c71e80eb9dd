"""From the cells of each column to its numbers."""

"""The checks that blame a single cell by the numbers of its row or its column."""

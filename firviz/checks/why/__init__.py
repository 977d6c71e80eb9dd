"""What to expect of each cell of a row, and the sentence that says what is odd about it."""

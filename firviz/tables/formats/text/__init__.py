"""Read text files: decode them, and split them into a grid of cells."""

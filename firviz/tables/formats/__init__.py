"""From bytes to cells: a module or a few for each format."""

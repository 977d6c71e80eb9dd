"""What to look at, on top of a fit: suspect cells, wrong labels and groups."""

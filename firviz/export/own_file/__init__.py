"""The user's own file with only their edits: `edits` places them, and a writer makes them."""

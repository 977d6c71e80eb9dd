"""The rules that nearly all rows of a table obey, and their exceptions."""

"""Chores: a browser for the tests, and the generated parts of the docs."""

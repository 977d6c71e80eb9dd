"""The exports that are HTML pages."""

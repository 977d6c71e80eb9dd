"""The HTTP server: its configuration, its guards, and the files that it serves."""

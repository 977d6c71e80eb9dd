"""Works out what a link stands for: its tables, settings, review and analysis."""

"""Read the formats that store named, typed columns, and so need no search for their table."""

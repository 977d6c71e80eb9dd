"""Find the header and the rows of data among a file's cells."""

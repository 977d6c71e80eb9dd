"""Analysis → CSV, xlsx, Parquet, JSON, an HTML report, and the file that saves it all."""

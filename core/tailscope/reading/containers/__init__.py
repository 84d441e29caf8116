"""What a file comes in: archives, encodings, workbooks, Parquet, R data and grids."""

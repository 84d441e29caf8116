"""What was measured: numbers, their marks for missing values, and their units."""

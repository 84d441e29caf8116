"""Wide, long and side-by-side tables, brought to one time on each row and one series in each column."""

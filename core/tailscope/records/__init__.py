"""Files to tables, and tables to the record that is analysed."""

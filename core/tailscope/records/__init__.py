"""From a table to the record that is analysed."""

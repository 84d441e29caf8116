"""When each row was observed."""

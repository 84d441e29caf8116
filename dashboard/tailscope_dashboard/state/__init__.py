"""Settings, caches and the view of a record, apart from any browser."""

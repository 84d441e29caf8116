"""When work runs: in threads, the latest request first, and in turns between windows."""

"""Moving a record to one climate: what its extremes follow, how steeply, and how far they are moved."""

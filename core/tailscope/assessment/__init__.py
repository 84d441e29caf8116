"""Which models suit a record, which to trust, and what they say of an event."""

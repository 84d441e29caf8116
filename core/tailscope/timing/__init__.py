"""Calendars, dates, and what the times of a record say about its step, season and years."""

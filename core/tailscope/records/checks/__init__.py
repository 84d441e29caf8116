"""Checks for a record that is well formed but unsound. None changes a value."""

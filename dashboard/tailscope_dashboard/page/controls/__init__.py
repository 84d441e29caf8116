"""The buttons, fields and sliders of settings."""

"""One tab on the page: its first screen, its controls and its diagnostics."""

"""The browser page: widgets and layout around an analysis."""

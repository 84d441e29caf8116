"""Results as charts, and charts as figures for the page, reports, files and notebooks."""

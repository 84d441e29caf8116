"""Every use of a private name of Bokeh, Panel or Material, each with its reason."""

"""Every use of a private name of Bokeh, Panel or Material. `checks.py` lists what each relies on."""

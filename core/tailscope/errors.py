"""The two errors that Tailscope raises. Each message names the cause and the next step."""


class InputError(ValueError):
    """The data or an option cannot be used as given."""


class FitError(ValueError):
    """The input is valid, but the method cannot be fitted to it with these settings."""

"""The Tailscope command and page."""

"""`python -m tailscope_dashboard`, for when the `tailscope` command is not on the PATH."""

import sys

from tailscope_dashboard.cli import main

if __name__ == "__main__":
    sys.exit(main())

"""Make sure that the browser tests have a Chromium: the system's, or else Playwright's own."""

import os
import shutil
import subprocess
import sys


def main():
    if shutil.which("chromium"):
        return
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    if is_root and shutil.which("apt-get"):
        quiet = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
        subprocess.run(["apt-get", "update", "-qq"], check=False)
        packages = ["--no-install-recommends", "chromium", "fonts-dejavu-core"]
        subprocess.run(
            ["apt-get", "install", "-y", "-qq", *packages], env=quiet, stdout=subprocess.DEVNULL, check=False
        )
        if shutil.which("chromium"):
            return
    if subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=False).returncode:
        sys.exit(
            "Chromium could not be downloaded. Install it with your package manager, as `chromium` on PATH."
        )


if __name__ == "__main__":
    main()

"""Make sure that the browser tests have nginx and a Chromium: the system's, or else Playwright's own."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

QUIET = {"env": {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}, "stdout": subprocess.DEVNULL}
# The headless shell has no toolbars to build, and so opens a window sooner.
CHROMIUMS = ("chromium-headless-shell", "chromium")
UNPACKED = Path(sys.prefix) / "nginx"


def find_chromium():
    return next(filter(None, map(shutil.which, CHROMIUMS)), None)


def find_nginx():
    return shutil.which("nginx") or shutil.which("nginx", path=f"/usr/sbin{os.pathsep}{UNPACKED}/usr/sbin")


def fetch_from_debian():
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    if is_root:
        subprocess.run(["apt-get", "update", "-qq"], check=False)
    if is_root and not find_chromium():
        install = ["apt-get", "install", "-y", "-qq", "--no-install-recommends", "fonts-dejavu-core"]
        for package in CHROMIUMS:
            if not subprocess.run([*install, package], check=False, **QUIET).returncode:
                break
    if not find_nginx():
        # Only unpacked, into the environment, because installing it would start a web server on port 80.
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run(["apt-get", "download", "-qq", "nginx"], cwd=folder, check=False, **QUIET)
            for package in Path(folder).glob("*.deb"):
                subprocess.run(["dpkg", "--extract", package, UNPACKED], check=False)


def main():
    if shutil.which("apt-get") and not (find_chromium() and find_nginx()):
        fetch_from_debian()
    if not find_nginx():
        print("nginx is not installed, so the test of a login behind a proxy will be skipped.")
    download = [sys.executable, "-m", "playwright", "install", "chromium"]
    if not find_chromium() and subprocess.run(download, check=False).returncode:
        sys.exit(
            "Chromium could not be downloaded. Install it with your package manager, as `chromium` on PATH."
        )


if __name__ == "__main__":
    main()

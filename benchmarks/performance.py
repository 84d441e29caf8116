"""Print every figure of docs/performance.md as Markdown. Run it on an otherwise idle machine.

python benchmarks/performance.py [PART ...]

It needs the extras `dev` and `peers`. The parts `waits`, `speed`, `page` and `exploring` also need the
folder ../shared.
"""

import compileall
import sys
from importlib import import_module

from common import ROOT

PARTS = ("waits", "speed", "growth", "page", "exploring", "classroom", "batch")


def main() -> None:
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit(f"{__doc__}\nThe parts are {', '.join(PARTS)}.")
    # As in an installed copy. With PYTHONDONTWRITEBYTECODE, every command would compile the source anew.
    for folder in ("core", "dashboard", "data"):
        compileall.compile_dir(ROOT / folder, quiet=1)
    for name in sys.argv[1:] or PARTS:
        print(f"## {name}\n\n{import_module(name).run()}\n", flush=True)


if __name__ == "__main__":
    main()

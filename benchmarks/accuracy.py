"""Rerun the papers' simulation studies, and print their tables as Markdown.

python benchmarks/accuracy.py [STUDY ...] [--scale 0.1]
"""

import argparse
from importlib import import_module

STUDIES = (
    "best_estimate",
    "tail_density",
    "log_histospline",
    "gpd_gev",
    "spectral_measure",
    "joint_curves",
    "trends",
    "risk",
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "studies", nargs="*", metavar="STUDY", help=f"any of {', '.join(STUDIES)}; default all"
    )
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the number of samples")
    args = parser.parse_args()
    if unknown := set(args.studies) - set(STUDIES):
        parser.error(f"there is no study {unknown.pop()}")
    for name in args.studies or STUDIES:
        print(f"## {name}\n\n{import_module(f'studies.{name}').run(args.scale)}\n", flush=True)


if __name__ == "__main__":
    main()

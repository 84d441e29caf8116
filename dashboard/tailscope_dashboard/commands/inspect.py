"""Show how a file is read."""

import sys
from argparse import ArgumentParser, Namespace

from tailscope.read_options import READ_OPTIONS


def add_read_options(parser: ArgumentParser) -> None:
    """Add one flag for each option of the reader, such as --date-order."""
    group = parser.add_argument_group("reading the file", "Each of these is guessed unless you give it.")
    for option, text in READ_OPTIONS.items():
        group.add_argument(f"--{option.replace('_', '-')}", dest=f"read_{option}", metavar="VALUE", help=text)


def read_options(args: Namespace) -> dict[str, str]:
    """The reader's options that were given, as keyword arguments for `read_table`."""
    given = {option: getattr(args, f"read_{option}") for option in READ_OPTIONS}
    return {option: value for option, value in given.items() if value is not None}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="+", help="The file, or several to join in time.")
    add_read_options(parser)


def run(args: Namespace) -> int:
    from tailscope.reading import read_table

    source = args.files if len(args.files) > 1 else args.files[0]
    description = read_table(source, **read_options(args)).describe()
    # Output piped on Windows has a legacy encoding, which lacks most of the world's letters.
    encoding = sys.stdout.encoding or "utf-8"
    print(description.encode(encoding, "replace").decode(encoding))
    return 0

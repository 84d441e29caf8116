"""The `tailscope` command."""

import argparse
import atexit
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from tailscope.errors import FitError, InputError

COMMANDS = {
    "inspect": "show how a file is read",
    "report": "write a self-contained HTML report",
    "batch": "fit many stations or grid cells",
}


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *given: object, **named: object) -> None:
        # Looking it up takes as long as all the rest of --help.
        from importlib.metadata import version

        print(version("tailscope"))
        parser.exit()


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if arguments and arguments[0] in COMMANDS:
        name = arguments.pop(0)
        purpose = COMMANDS[name]
        parser = argparse.ArgumentParser(
            f"tailscope {name}", description=f"{purpose[0].upper()}{purpose[1:]}."
        )
    else:
        name = "serve"
        others = "\n".join(f"  tailscope {command:<8} {purpose}" for command, purpose in COMMANDS.items())
        parser = argparse.ArgumentParser(
            "tailscope",
            description="Open the dashboard, to see how rare the extremes of a record are.",
            epilog=f"other commands, each with its own --help:\n{others}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    # Our matrices are small. Threads for them would only spin, and take a core from the browser or a band.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # On leaving, Python would search all that the libraries hold for garbage, several times.
    atexit.register(gc.freeze)
    # A command imports the large libraries only when it runs, so help comes at once.
    command = import_module(f"tailscope_dashboard.commands.{name}")
    command.add_arguments(parser)
    for stream in (sys.stdout, sys.stderr):
        # A Windows console or pipe may have no place for ξ or m³/s.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        status: int = command.run(parser.parse_args(arguments))
        sys.stdout.flush()
    except (InputError, FitError) as error:
        print(f"tailscope: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # As with `| head`. Python would complain again when it flushes on leaving.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status

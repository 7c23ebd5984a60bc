"""The `ifcxml` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Runs the command with this process's arguments, and returns its exit status."""
    # Python's handler would only note a Ctrl-C, and the command has its own.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_command(["ifcxml", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())

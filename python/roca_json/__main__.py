"""The `roca-json` command, run inside the interpreter so that the wheel holds the engine once."""

import signal
import sys

from . import _native


def main() -> int:
    """Runs the command on this process's arguments, and gives its exit status."""
    # Python's handler only notes a signal for later, and the command never returns to look.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run(sys.argv)


if __name__ == "__main__":
    sys.exit(main())

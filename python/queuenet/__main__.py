"""The `queuenet` command."""

import signal
import sys

from . import _native


def main() -> int:
    # The command handles Ctrl-C itself, as it does when it is a program of its own.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["queuenet", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())

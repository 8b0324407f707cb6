"""The `tourbound` command."""

import signal
import sys

from . import _native


def main() -> int:
    # Python's own handler would never run while the program does.
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["tourbound", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())

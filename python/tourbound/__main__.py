"""The `tourbound` command."""

import signal
import sys

from . import _native

_LAUNCH = "import sys; sys.path = [p for p in sys.path if p]; from tourbound.__main__ import main; sys.exit(main())"


def main() -> int:
    # Python's own handler would never run while the program does.
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # With -m, Python would look for the package in the caller's current folder first.
    launcher = [sys.executable, "-c", _LAUNCH]
    return _native.main(launcher, ["tourbound", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())

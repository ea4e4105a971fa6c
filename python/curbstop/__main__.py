"""The `curbstop` command."""

import signal
import sys

from curbstop import _native


def main() -> int:
    # Python would hold Ctrl-C back until the engine had finished.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(sys.argv)


if __name__ == "__main__":
    sys.exit(main())

"""The `vndn` program."""

import signal
import sys

from . import _native

# With these, another vndn has started this one, and reads its output.
_CHILD_FLAGS = (["--host"], ["--worker"], ["--fast-worker"], ["--replay-worker"])


def main() -> None:
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # What a policy prints is no result.
    sys.stdout = sys.stderr
    sys.exit(_native.main(["vndn", *sys.argv[1:]], sys.argv[1:2] in _CHILD_FLAGS))


if __name__ == "__main__":
    main()

"""The command `stillmap`, which is the program that the package brings."""

import os
import signal
import sys
from pathlib import Path


def main() -> None:
    program = Path(__file__).parent / "bin" / "stillmap"
    os.environ.setdefault("STILLMAP_PYTHON", sys.executable)
    # Python ignores it, and the program would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.execv(program, ["stillmap", *sys.argv[1:]])

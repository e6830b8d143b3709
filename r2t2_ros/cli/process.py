"""Setting up the command's process: its text encoding, its garbage collection, and its signals."""

import atexit
import gc
import io
import os
import signal
import sys
from types import FrameType

_YOUNG_PER_FULL_COLLECTION = 200


def prepare_process() -> None:
    """Call before anything else, as the program may be started again."""
    if sys.getfilesystemencoding() == "ascii":  # Neither Python nor OpenCV could name `café.mp4`.
        arguments = [sys.executable, "-X", "utf8", "-m", "r2t2_ros", *sys.argv[1:]]
        os.execve(sys.executable, arguments, {**os.environ, "PYTHONUTF8": "1"})
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")
    # Full collections walk all of Numba: a few while it is imported, and more at the exit.
    gc.set_threshold(*gc.get_threshold()[:2], _YOUNG_PER_FULL_COLLECTION)
    atexit.register(gc.freeze)
    for name in ("SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) == signal.SIG_DFL:  # `nohup` ignores SIGHUP.
            signal.signal(number, _exit)


def _exit(number: int, frame: FrameType | None) -> None:
    """Leave every open block, so that temporary files go. A second signal ends the process."""
    signal.signal(number, signal.SIG_DFL)
    sys.exit(128 + number)

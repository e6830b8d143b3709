"""Ways to damage a file, and the limits within which a reader must answer."""

import re
import resource
import signal
import warnings
from contextlib import contextmanager

import psutil

from r2t2_ros import InputError, InputWarning

CPU_SECONDS, MEGABYTES = 20, 500  # more than the process has already
WORDS = [
    *"0 -1 0.5 1e-320 1e9 1e308 -1e308 nan inf .nan .inf 1,5 0x10 1_0 ٣ ² é".split(),  # noqa: SIM905
    *'[] {} [[]] [1] [0,0] {a:1} null ~ true "" ~x 2026-02-30 *a &a !!binary <<'.split(),  # noqa: SIM905
    *("", " ", "\n", "\0", '"\\0"', '"\\ud800"', "9" * 30, "9" * 5000, "x" * 300, "[" * 50),
]
BYTES = [b"\0" * 4, b"\xff" * 4, b"\xff" * 8, b"\xff\xff\xff\x7f", b"\xf8\x7f", b"\xef\x7f", b"\1"]


def _cut(data, random):
    return data[: random.randrange(len(data) + 1)]


def _splice(data, random):
    start, source = (random.randrange(len(data) + 1) for _ in range(2))
    piece = data[source : source + random.choice([0, 1, 8, 200])]
    return data[:start] + piece + data[start + random.choice([0, 1, 8, 200]) :]


def _overwrite(data, random):
    start, new = random.randrange(len(data) + 1), random.choice([*BYTES, random.randbytes(1)])
    return data[:start] + new + data[start + len(new) :]


def _replace_word(data, random):
    """A number, a word or a whole bracket becomes something awkward, or another of the file's."""
    pattern = random.choice([rb"[-+\w.]+", rb"[-+\w.]+", rb"\[[^][]*\]|\{[^{}]*\}", rb"(?<=: ).+"])
    if not (words := list(re.finditer(pattern, data))):
        return data
    old = random.choice(words)
    new = random.choice(WORDS).encode() if random.random() < 0.8 else random.choice(words)[0]
    return data[: old.start()] + new + data[old.end() :]


def _move_line(data, random):
    lines = data.split(b"\n")
    line = lines.pop(random.randrange(len(lines)))
    for _ in range(random.randrange(3)):
        lines.insert(random.randrange(len(lines) + 1), line)
    return b"\n".join(lines)


def damaged_text(data, random):
    for _ in range(random.choice([1, 1, 2, 4])):
        data = random.choice([_cut, _splice, _overwrite, _move_line, *[_replace_word] * 8])(
            data, random
        )
    return data


def damaged_bytes(data, random):
    for _ in range(random.choice([1, 4, 30])):
        data = _overwrite(data, random)
    return random.choice([_cut, _splice, *[_overwrite] * 4])(data, random)


class TooSlow(BaseException):
    """No reader's `except Exception` catches it."""


@contextmanager
def result_or_input_error():
    """The block may end well, warn of its input or refuse it. It must do so within the limits."""

    def stop(number, frame):
        raise TooSlow

    usual = signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS)
    memory = resource.getrlimit(resource.RLIMIT_AS)
    most = psutil.Process().memory_info().vms + MEGABYTES * 10**6
    resource.setrlimit(resource.RLIMIT_AS, (most, memory[1]))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            yield
    except InputError as error:
        assert len(str(error)) > 20
    finally:
        resource.setrlimit(resource.RLIMIT_AS, memory)
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, usual)

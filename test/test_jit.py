import fcntl
import os
import subprocess
import sys
from pathlib import Path

import pytest

CALLER = """
from r2t2_ros.jit import kernel
from callee import value

@kernel
def double():
    return 2 * value()

print(double(), len(double.stats.cache_hits))
"""
CALLEE = """
from r2t2_ros.jit import kernel
from constants import VALUE

@kernel
def value():
    return VALUE + {}
"""


@pytest.fixture
def start(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format(0))
    (tmp_path / "constants.py").write_text("VALUE = 1")
    given = {"PYTHONPATH": str(Path(__file__).parents[1]), "NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-B", tmp_path / "caller.py"]
    return lambda: subprocess.Popen(command, env=os.environ | given, stdout=subprocess.PIPE)


def test_a_kernel_is_cached_until_a_callee_or_a_constant_in_another_file_changes(start, tmp_path):
    def run():
        return [int(word) for word in start().communicate()[0].split()]

    assert [run(), run()] == [[2, 0], [2, 1]]
    (tmp_path / "callee.py").write_text(CALLEE.format(9))
    assert run() == [20, 0]
    (tmp_path / "constants.py").write_text("VALUE = 91")
    assert [run(), run()] == [[200, 0], [200, 1]]


def test_a_kernel_is_saved_only_while_no_other_process_saves(start, tmp_path):
    start().communicate()
    (folder,) = tmp_path.glob("r2t2_ros/__main__-*")
    for file in folder.glob("*/*"):
        file.unlink()
    held = os.open(folder, os.O_RDONLY)
    fcntl.flock(held, fcntl.LOCK_EX)
    process = start()
    while f"-> FLOCK  ADVISORY  WRITE {process.pid} " not in Path("/proc/locks").read_text():
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(0.05)
    assert not list(folder.glob("*/*.nb?"))
    os.close(held)
    assert process.communicate()[0].split() == [b"2", b"0"] and len(list(folder.glob("*/*"))) == 2

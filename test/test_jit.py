import os
import subprocess
import sys
from pathlib import Path

CALLER = """
from r2t2_ros.jit import kernel
from callee import value

@kernel
def double():
    return 2 * value()

print(double(), len(double.stats.cache_hits))
"""


def test_a_kernel_is_cached_until_its_callee_in_another_file_changes(tmp_path):
    def run(value=None):
        if value is not None:
            source = f"from r2t2_ros.jit import kernel\n@kernel\ndef value(): return {value}\n"
            (tmp_path / "callee.py").write_text(source)
        environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[1])}
        command = [sys.executable, tmp_path / "caller.py"]
        return subprocess.check_output(command, env=environment, text=True).split()

    (tmp_path / "caller.py").write_text(CALLER)
    assert [run(1), run(), run(100)] == [["2", "0"], ["2", "1"], ["200", "0"]]

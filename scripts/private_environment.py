"""private_environment.py FOLDER [EXTRA ...]: install our libraries for `colcon build`.

The environment sees the system's packages, because rclpy needs them, and changes none. It has
its own copy of every library that we import, so that nothing which apt or pip installs later can
come between them.
"""

import subprocess
import sys
from pathlib import Path

SCRIPTS = Path(__file__).resolve().parent
REQUIREMENTS = SCRIPTS.parent / "requirements"
NO_VENV = "cannot make a Python environment. Run: sudo apt install python3-venv"
NO_LIBRARIES = f"""pip could not install the Python libraries; its reason is above.
This step needs a network, once. Without one, do either of these:
  - On a like computer that has one, run
      pip download -d wheels -r {REQUIREMENTS / "base.txt"} '{{numpy}}'
    Bring that folder here, and build with
      PIP_NO_INDEX=1 PIP_FIND_LINKS=/path/to/wheels colcon build
  - Install those libraries yourself, and build with
      colcon build --cmake-args -DR2T2_PRIVATE_ENVIRONMENT=OFF"""


def run(command: list[str | Path], remedy: str) -> None:
    if subprocess.run(command).returncode:
        sys.exit(f"r2t2_ros: {remedy}")


def main(folder: Path, extras: list[str]) -> None:
    files = [REQUIREMENTS / f"{name}.txt" for name in ("base", *extras)]
    for file in files:
        if not file.is_file():
            sys.exit(f"r2t2_ros: R2T2_EXTRAS names '{file.stem}', but there is no {file}.")
    asked = [sys.executable, str(SCRIPTS / "numpy_for_ros.py")]
    numpy = subprocess.check_output(asked, text=True).strip()
    wanted = "\n".join([sys.executable, sys.version, numpy, *map(Path.read_text, files)])
    record = folder / "installed.txt"
    if record.is_file() and record.read_text() == wanted:
        return

    print(f"r2t2_ros: installing the Python libraries into {folder}", flush=True)
    run([sys.executable, "-m", "venv", "--clear", folder], NO_VENV)
    # -I hides ROS's PYTHONPATH, and the system's packages are let in only afterwards.
    pip: list[str | Path] = [folder / "bin" / "python", "-I", "-m", "pip", "install", "--quiet"]
    pip += ["--disable-pip-version-check", "--no-user", "--prefer-binary", "--retries=2"]
    run([*pip, numpy, *(f"-r{file}" for file in files)], NO_LIBRARIES.format(numpy=numpy))
    run([sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", folder], NO_VENV)
    record.write_text(wanted)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])

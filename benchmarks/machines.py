"""Each camera on a computer of its own, as a network namespace; one link is cut and restored.

    sudo .venv/bin/with-ros python -m benchmarks.machines SCENE [--cut SECONDS] [--cameras N]

It runs in a new network that is joined to no other, and prints JSON.
"""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import typer

from benchmarks.live_rig import LiveRig, live_rig, longest_pause
from r2t2_ros import load_scene
from r2t2_ros.nodes.startup.processes import end_with_parent

_INSIDE = "R2T2_OWN_NETWORK"


def _ip(command: str, host: tuple[str, ...] = ()) -> str:
    return subprocess.check_output([*host, "ip", *command.split()], text=True)


def _new_host(stack: ExitStack, name: str, number: int) -> tuple[str, ...]:
    """The words that run a command in a new namespace, which is wired to the bridge."""
    hold = ["unshare", "--net", "sh", "-c", "echo; exec sleep infinity"]
    holder = subprocess.Popen(hold, stdout=subprocess.PIPE, preexec_fn=end_with_parent)
    stack.enter_context(holder).stdout.readline()
    stack.callback(holder.terminate)
    host = ("nsenter", "--target", str(holder.pid), "--net")
    _ip(f"link add {name} type veth peer name eth0 netns {holder.pid}")
    _ip(f"link set {name} master switch up")
    for command in (f"addr add 10.0.0.{number}/24 dev eth0", "link set eth0 up", "link set lo up"):
        _ip(command, host)
    return host


def _received(name: str) -> int:
    return json.loads(_ip(f"-json -stats link show {name}"))[0]["stats64"]["rx"]["bytes"]


def _is_heard(rig: LiveRig, name: str) -> bool:
    return float(rig.statuses.get(f"sync: camera {name}", {}).get("rate (Hz)", 0)) > 0


def _measure(rig: LiveRig, names: list[str], cut: float) -> dict[str, object]:
    rig.until(
        lambda: all(_is_heard(rig, name) for name in names) and rig.heard[-1:] and rig.heard[-1].ids
    )
    before, start = [_received(name) for name in names], time.time()
    rig.record(cut)
    rates = [
        8e-6 * (_received(n) - b) / (time.time() - start)
        for n, b in zip(names, before, strict=True)
    ]
    _ip(f"link set {names[0]} down")
    without = rig.record(cut)
    pause, silent = longest_pause(without), len(rig.heard)
    rig.until(lambda: not _is_heard(rig, names[0]) and len(rig.heard) > silent)
    _ip(f"link set {names[0]} up")
    return {
        "megabits a second": [round(rate, 1) for rate in rates],
        "frame sets while cut": len(without) - 1,
        "longest pause while cut": round(pause, 2),
        "seconds until reported back": round(rig.until(lambda: _is_heard(rig, names[0])), 1),
    }


def main(scene: Path, cut: float = 30, cameras: int = 4) -> None:
    if _INSIDE not in os.environ:
        os.environ[_INSIDE] = "1"
        own = ["sh", "-c", 'mount -t tmpfs tmpfs /dev/shm && exec "$@"', "sh", sys.executable]
        os.execvp(
            "unshare", ["unshare", "--net", "--mount", *own, "-m", __spec__.name, *sys.argv[1:]]
        )
    os.environ.pop("ROS_LOCALHOST_ONLY", None)
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "SUBNET"
    for command in ("add switch type bridge", "set switch up", "set lo up"):
        _ip(f"link {command}")
    _ip("addr add 10.0.0.1/24 dev switch")
    entries = load_scene(scene).cameras[:cameras]
    with ExitStack() as stack:
        hosts = {e.name: _new_host(stack, e.name, n) for n, e in enumerate(entries, 2)}
        rig = stack.enter_context(live_rig(scene, hosts=hosts))
        width, height = entries[0].calibration.size
        raw = {"megabits a second of raw images": round(24e-6 * width * height * rig.fps)}
        print(json.dumps({**raw, **_measure(rig, list(hosts), cut)}, indent=1))


if __name__ == "__main__":
    typer.run(main)

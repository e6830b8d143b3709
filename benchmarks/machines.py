"""Each camera on a computer of its own, as a network namespace; one link is cut and restored.

    sudo .venv/bin/with-ros python -m benchmarks.machines SCENE [--cut SECONDS] [--cameras N]

It runs in a new network that is joined to no other, and prints JSON.
"""

import json
import time
from contextlib import ExitStack
from pathlib import Path

import typer

from benchmarks.live_rig import LiveRig, live_rig, longest_pause
from benchmarks.network import bytes_sent, enter_own_network, ip, new_hosts
from r2t2_ros import load_scene


def _measure(rig: LiveRig, names: list[str], cut: float) -> dict[str, object]:
    rig.until(lambda: all(map(rig.hears, names)) and rig.heard[-1:] and rig.heard[-1].ids)
    before, start = [bytes_sent(name) for name in names], time.time()
    rig.record(cut)
    rates = [
        8e-6 * (bytes_sent(n) - b) / (time.time() - start)
        for n, b in zip(names, before, strict=True)
    ]
    ip(f"link set {names[0]} down")
    without = rig.record(cut)
    pause, silent = longest_pause(without), len(rig.heard)
    rig.until(lambda: not rig.hears(names[0]) and len(rig.heard) > silent)
    ip(f"link set {names[0]} up")
    return {
        "megabits a second": [round(rate, 1) for rate in rates],
        "frame sets while cut": len(without) - 1,
        "longest pause while cut": round(pause, 2),
        "seconds until reported back": round(rig.until(lambda: rig.hears(names[0])), 1),
    }


def main(scene: Path, cut: float = 30, cameras: int = 4) -> None:
    enter_own_network(__spec__.name)
    entries = load_scene(scene).cameras[:cameras]
    with ExitStack() as stack:
        hosts = new_hosts(stack, [entry.name for entry in entries])
        rig = stack.enter_context(live_rig(scene, hosts=hosts))
        width, height = entries[0].calibration.size
        raw = {"megabits a second of raw images": round(24e-6 * width * height * rig.fps)}
        print(json.dumps({**raw, **_measure(rig, list(hosts), cut)}, indent=1))


if __name__ == "__main__":
    typer.run(main)

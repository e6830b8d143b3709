"""What it costs when every camera of a simulated room has a computer of its own.

    sudo .venv/bin/with-ros python -m benchmarks.many_cameras CAMERAS [--work FOLDER]

Each computer is a network namespace with a driver and a `camera` node. It prints a table's row.
"""

import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import psutil
import typer

from benchmarks.live_rig import LiveRig, live_rig
from benchmarks.network import bytes_sent, enter_own_network, new_hosts
from r2t2_ros import load_scene
from r2t2_ros.nodes.startup import plan
from r2t2_ros.simulation import CameraSetup, Scenario, everyday, write_scene

PEOPLE, FLOOR, FOOTAGE = 8, (10.0, 8.0), 8.0  # then metres, and seconds
CAMERA = CameraSetup(size=(512, 384), fps=10)


def _measure(rig: LiveRig, names: list[str], seconds: float) -> dict[str, str]:
    meters = {name: psutil.Process(p.pid) for name, p in rig.processes.running.items()}
    for meter in meters.values():
        meter.cpu_percent()
    sent, missing, start = sum(map(bytes_sent, names)), rig.views_missing(), time.time()
    heard = [h for h in rig.record(seconds + 1) if start < h.stamp <= start + seconds]
    load = {name: meter.cpu_percent() for name, meter in meters.items()}
    megabits = 8e-6 * (sum(map(bytes_sent, names)) - sent) / (time.time() - start)
    central, wanted = sum(load.pop(name) for name in plan.STAGES), round(seconds * rig.fps)
    delays = np.percentile([1e3 * (h.arrival - h.stamp) for h in heard], [50, 99])
    return {
        "Cameras": str(len(names)),
        "Frame sets": f"{len(heard)} of {wanted}",
        "Views missing": f"{(rig.views_missing() - missing) / wanted / len(names):.1%}",
        "People": f"{np.mean([len(h.ids) for h in heard]):.1f}",
        "Median and p99, ms": "{:.0f}, {:.0f}".format(*delays),
        "Mbit/s a camera": f"{megabits / len(names):.1f}",
        "A camera's node, % of a core": f"{np.mean(list(load.values())):.1f}",
        "Its memory, MB": f"{np.mean([meters[n].memory_info().rss for n in load]) / 1e6:.0f}",
        "The central nodes, % of a core": f"{central:.0f}",
    }


def main(cameras: int, work: Path = Path("out/cameras"), seconds: float = 30) -> None:
    """Measure one rig."""
    enter_own_network(__spec__.name)
    if not (scene := work / str(cameras) / "scene.yaml").exists():
        room = Scenario(everyday.crowd, PEOPLE, FOOTAGE, FLOOR, (CAMERA,) * cameras)
        write_scene(room, scene.parent)
    names = [entry.name for entry in load_scene(scene).cameras]
    with ExitStack() as stack:
        rig = stack.enter_context(live_rig(scene, hosts=new_hosts(stack, names)))
        rig.until(lambda: all(map(rig.hears, names)) and rig.heard[-1:] and rig.heard[-1].ids)
        rig.record(15)  # Every kernel has been needed by then.
        row = _measure(rig, names, seconds)
    for cells in (row, row.values()):
        print(f"| {' | '.join(cells)} |")


if __name__ == "__main__":
    typer.run(main)

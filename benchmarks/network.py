"""Computers as network namespaces, on a switch that is joined to no other network."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack

from r2t2_ros.nodes.startup.processes import end_with_parent

_INSIDE = "R2T2_OWN_NETWORK"


def enter_own_network(module: str) -> None:
    """Run a module again in a new namespace, and there set up the switch. It needs root."""
    if _INSIDE not in os.environ:
        os.environ[_INSIDE] = "1"
        own = ["sh", "-c", 'mount -t tmpfs tmpfs /dev/shm && exec "$@"', "sh", sys.executable]
        os.execvp("unshare", ["unshare", "--net", "--mount", *own, "-m", module, *sys.argv[1:]])
    os.environ.pop("ROS_LOCALHOST_ONLY", None)
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "SUBNET"
    for command in ("add switch type bridge", "set switch up", "set lo up"):
        ip(f"link {command}")
    ip("addr add 10.0.0.1/24 dev switch")


def ip(command: str, host: tuple[str, ...] = ()) -> str:
    """What `ip` prints, here or on a host."""
    return subprocess.check_output([*host, "ip", *command.split()], text=True)


def new_hosts(stack: ExitStack, names: list[str]) -> dict[str, tuple[str, ...]]:
    """For each name, the words that run a command on a new host. Its link has that name."""
    return {name: _new_host(stack, name, number) for number, name in enumerate(names, 2)}


def bytes_sent(name: str) -> int:
    """By a host, so far."""
    return json.loads(ip(f"-json -stats link show {name}"))[0]["stats64"]["rx"]["bytes"]


def _new_host(stack: ExitStack, name: str, number: int) -> tuple[str, ...]:
    hold = ["unshare", "--net", "sh", "-c", "echo; exec sleep infinity"]
    holder = subprocess.Popen(hold, stdout=subprocess.PIPE, preexec_fn=end_with_parent)
    stack.enter_context(holder).stdout.readline()
    stack.callback(holder.terminate)
    host = ("nsenter", "--target", str(holder.pid), "--net")
    ip(f"link add {name} type veth peer name eth0 netns {holder.pid}")
    ip(f"link set {name} master switch up")
    for command in (f"addr add 10.0.0.{number}/24 dev eth0", "link set eth0 up", "link set lo up"):
        ip(command, host)
    return host

"""Which shared-memory ports a starting node keeps off."""

import fcntl
import os
from contextlib import ExitStack

import pytest

from r2t2_ros.nodes.base import ports

LOCK = "fastrtps_port7411_el"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(ports, "_FOLDER", tmp_path.resolve())


def start_node(life):
    """Whether it got the port, which it locks as Fast DDS does."""
    with ports.fresh_ports(life), (ports._FOLDER / LOCK).open("a") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        kept = os.dup(lock.fileno())
    os.close(kept)
    return True


def test_a_port_is_free_again_after_an_orderly_end():
    for _ in range(2):
        with ExitStack() as life:
            assert start_node(life)


def test_the_port_of_a_killed_node_is_avoided_for_a_minute_after_it_is_found(tmp_path):
    assert start_node(ExitStack())
    (marker,) = tmp_path.glob("r2t2_*")
    os.utime(marker, (0, 0))  # However long the node has lived.
    assert not start_node(ExitStack())
    assert not start_node(ExitStack())
    os.utime(marker, (0, 0))
    assert start_node(ExitStack())

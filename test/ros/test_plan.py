"""The environment that the nodes are given."""

import shutil
from xml.etree import ElementTree

import pytest

from r2t2_ros import InputWarning
from r2t2_ros.nodes.startup import plan

VARIABLE = "FASTRTPS_DEFAULT_PROFILES_FILE"


@pytest.fixture(autouse=True)
def clean(monkeypatch):
    for name in (VARIABLE, "FASTDDS_DEFAULT_PROFILES_FILE", "ROS_LOCALHOST_ONLY"):
        monkeypatch.delenv(name, raising=False)
    usage = shutil.disk_usage("/")._replace(free=10**9)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)


def udp_addresses(environment):
    return [
        entry.text for entry in ElementTree.parse(environment[VARIABLE]).findall(".//{*}address")
    ]


def test_udp_keeps_to_loopback_only_where_the_owner_asks(monkeypatch):
    assert udp_addresses(plan.environment()) == []
    monkeypatch.setenv("ROS_LOCALHOST_ONLY", "1")
    assert udp_addresses(plan.environment()) == ["127.0.0.1"]


def test_our_open_profile_is_replaced_but_the_users_own_is_kept(monkeypatch):
    monkeypatch.setenv("ROS_LOCALHOST_ONLY", "1")
    monkeypatch.setenv(VARIABLE, str(plan.shared_file("config/fastdds.xml")))
    with pytest.warns(InputWarning, match="camera drivers"):
        assert udp_addresses(plan.environment()) == ["127.0.0.1"]
    monkeypatch.setenv(VARIABLE, "mine.xml")
    assert VARIABLE not in plan.environment()

"""What was released keeps working. Later releases may add to it, and change nothing."""

import json
from pathlib import Path

import pytest
from released.surface import surface

RELEASED = json.loads((Path(__file__).parent / "caf7442" / "surface.json").read_text())
NOW = surface(Path(__file__).parents[2])


def test_names():
    assert set(RELEASED["names"]) <= set(NOW["names"])


@pytest.mark.parametrize("part", ["states", "flags", "messages"])
def test_each_entry_is_as_it_was(part):
    assert {key: NOW[part].get(key) for key in RELEASED[part]} == RELEASED[part]


def test_new_flags_are_optional():
    commands = {flag.rpartition(" ")[0] for flag in RELEASED["flags"]}
    new = {flag: value for flag, value in NOW["flags"].items() if flag not in RELEASED["flags"]}
    assert not [f for f in new if new[f] == "required" and f.rpartition(" ")[0] in commands]


def test_signatures_only_gain_optional_parameters():
    for name, parameters in RELEASED["signatures"].items():
        now = NOW["signatures"][name]
        assert now[: len(parameters)] == parameters
        assert all(" = " in added for added in now[len(parameters) :])


def test_settings_accept_what_they_did():
    for key, then in RELEASED["settings"].items():
        now = NOW["settings"][key]
        assert type(now["default"]) is type(then["default"]) and now["live"] >= then["live"], key
        assert set(then["choices"]) <= set(now["choices"]), key
        if then["limits"]:
            assert now["limits"][0] <= then["limits"][0] <= then["limits"][1] <= now["limits"][1]

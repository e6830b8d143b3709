"""Declaring and changing settings."""

import pytest

from r2t2_ros import InputError
from r2t2_ros.settings import Settings, declarations
from r2t2_ros.settings.methods import METHODS


@pytest.mark.parametrize("key", declarations())
def test_a_default_is_allowed_explained_and_survives_as_text(key):
    declared = declarations()[key]
    assert declared.meaning.endswith(".")
    assert Settings().updated({key: str(declared.default)}) == Settings()


@pytest.mark.parametrize("name", METHODS)
def test_a_methods_preset_is_valid(name):
    preset = METHODS[name].preset
    settings = Settings().updated(preset)
    assert {key: settings.get(key) for key in preset} == dict(preset)


@pytest.mark.parametrize(
    ("key", "given", "expected"),
    [
        ("run.tentative", "Yes", True),
        ("run.seed", "1e2", 100),
        ("tracking.max_speed", 3, 3.0),
        ("volume.levels", "[0.5, 1]", (0.5, 1.0)),
        ("volume.levels", [1], (1.0,)),
    ],
)
def test_a_value_takes_the_settings_type(key, given, expected):
    value = Settings().updated({key: given}).get(key)
    assert (value, type(value)) == (expected, type(expected))


@pytest.mark.parametrize(
    ("key", "given", "remedy"),
    [
        ("run.sed", 1, "did you mean 'run.seed'"),
        ("nothing", 1, "lists them"),
        ("run.seed", 1.5, "whole number"),
        ("run.seed", True, "whole number"),
        ("run.tentative", "maybe", "true or false"),
        ("run.backend", "gpu", "cuda"),
        ("tracking.max_speed", "nan", "from 0.5 to 20"),
        ("tracking.max_speed", 100, "from 0.5 to 20"),
        ("volume.levels", [], "list of numbers"),
        ("volume.levels", "1,x", "number"),
    ],
)
def test_a_bad_value_is_refused_with_the_remedy(key, given, remedy):
    with pytest.raises(InputError, match=f"'{key}'.*{remedy}"):
        Settings().updated({key: given})

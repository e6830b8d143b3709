"""What people look like: stature, build and clothes."""

import colorsys
from dataclasses import dataclass, replace

import numpy as np

from .body import PARTS
from .furniture import Colour
from .scenario import Scenario

_SKINS = ((150, 176, 222), (120, 156, 204), (88, 122, 168), (56, 76, 112))
_HAIRS = ((26, 26, 30), (34, 46, 66), (48, 72, 104), (96, 146, 176), (150, 150, 154))
_TROUSERS = ((92, 62, 44), (36, 34, 34), (128, 98, 74), (72, 72, 74), (104, 134, 152), (56, 42, 36))
_SHOES = ((28, 28, 30), (40, 56, 84), (205, 205, 205))
_KITS = (((170, 76, 34), (225, 225, 225)), ((58, 196, 224), (40, 40, 40)))
_NO_PATCH = 2.0
# The share of the dressing at which each capsule is covered: one sleeve, the trunk, the other.
_COVERED_AT = np.array([0.5] * 4 + [0.2] * 6 + [0.5] + [0.8] * 6)


@dataclass(frozen=True)
class _Outfit:
    top: Colour
    trim: Colour
    trousers: Colour
    shoes: Colour
    skin: Colour
    hair: Colour
    stripes: float = 0.0
    open_front: bool = False
    short_sleeves: bool = False
    shorts: bool = False

    def materials(self) -> np.ndarray:
        """Per capsule: two colours, the stripes' period, and where the front patch begins."""
        top = (*self.top, *self.trim, self.stripes, _NO_PATCH)
        skin, trousers = _plain(self.skin), _plain(self.trousers)
        by_part = {
            "head": (*self.hair, *self.skin, 0, 0.25),
            "neck": skin,
            "shoulders": _plain(self.top),
            "trunk": (*top[:-1], 0.9 if self.open_front else _NO_PATCH),
            "thigh": trousers,
            "shin": skin if self.shorts else trousers,
            "foot": _plain(self.shoes),
            "arm": top,
            "forearm": skin if self.short_sleeves else top,
            "hand": skin,
        }
        return np.array([by_part[part] for part in PARTS], np.float32)


class Wardrobe:
    """The builds and clothes of a scene's people. Two in five wear a dark, unsaturated top."""

    def __init__(self, scenario: Scenario, rng: np.random.Generator) -> None:
        count = scenario.people
        self.statures = rng.normal(1.86 if scenario.kits else 1.73, 0.09, count).clip(1.52, 2.0)
        self.statures[: len(scenario.statures)] = scenario.statures[:count]
        self.girths = rng.uniform(0.9, 1.18, count)
        outfits = [_everyday(index, rng) for index in range(count)]
        if scenario.kits:
            outfits = [_kit(outfit, index % 2) for index, outfit in enumerate(outfits)]
        shape = (count, len(PARTS), 8)
        self._first = np.array([outfit.materials() for outfit in outfits]).reshape(shape)
        self._second = np.array([_jacket(each, rng).materials() for each in outfits]).reshape(shape)

    def materials(self, jackets: np.ndarray) -> np.ndarray:
        """(people, parts, 8), given how far each person has put on their jacket."""
        return np.where((jackets[:, None] > _COVERED_AT)[..., None], self._second, self._first)


def _everyday(index: int, rng: np.random.Generator) -> _Outfit:
    if index % 5 in (1, 3):
        top = _colour(rng.random(), rng.uniform(0, 0.2), rng.uniform(0.12, 0.36))
    elif rng.random() < 0.2:
        top = _colour(rng.random(), rng.uniform(0, 0.2), rng.uniform(0.6, 0.9))
    else:
        top = _colour(rng.random(), rng.uniform(0.4, 0.8), rng.uniform(0.4, 0.8))
    trim = _colour(
        rng.random(), rng.uniform(0, 0.4), min(max(top) / 255 * rng.uniform(1.2, 2), 0.9)
    )
    trousers, shoes, skin, hair = (
        options[rng.integers(len(options))] for options in (_TROUSERS, _SHOES, _SKINS, _HAIRS)
    )
    style = rng.random()
    stripes = rng.uniform(0.09, 0.2) if style < 0.25 else 0.0
    return _Outfit(
        top, trim, trousers, shoes, skin, hair, stripes, style > 0.65, rng.random() < 0.3
    )


def _kit(outfit: _Outfit, team: int) -> _Outfit:
    main, trim = _KITS[team]
    return _Outfit(main, trim, main, outfit.shoes, outfit.skin, outfit.hair, 0, True, True, True)


def _jacket(outfit: _Outfit, rng: np.random.Generator) -> _Outfit:
    """The same person in a jacket of a clearly different hue."""
    hue = colorsys.rgb_to_hsv(*outfit.top[::-1])[0] + rng.uniform(0.3, 0.7)
    top = _colour(hue % 1, rng.uniform(0.5, 0.85), rng.uniform(0.45, 0.8))
    return replace(
        outfit, top=top, trim=outfit.top, stripes=0, open_front=True, short_sleeves=False
    )


def _colour(hue: float, saturation: float, value: float) -> Colour:
    red, green, blue = colorsys.hsv_to_rgb(hue, saturation, 255 * value)
    return blue, green, red


def _plain(colour: Colour) -> tuple[float, ...]:
    return (*colour, *colour, 0, _NO_PATCH)

"""The clips that accuracy is measured on, and the variants of the tracker that run on them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import cv2
import numpy as np

from r2t2_ros import Pipeline, Scene, View
from r2t2_ros.methods import make_tracker
from r2t2_ros.segmentation.adaptive import AdaptiveModel
from r2t2_ros.settings.methods import METHODS
from r2t2_ros.simulation.sensor import in_infrared
from r2t2_ros.tracking.evidence import MaskEvidence
from r2t2_ros.tracking.fitting import Fitter
from r2t2_ros.tracking.newcomers import NewcomerSearch
from r2t2_ros.tracking.stage import Tracker, Tracking

#: The tracker was developed on other seeds.
UNSEEN_SEED = 101


@dataclass(frozen=True)
class Clip:
    """A folder of real footage, or a simulated scene if it has a seed."""

    name: str
    seed: int | None = None
    radius: float = 0.5
    start: float = 0.0  #: Seconds that are skipped.
    scored_from: float = 0.0
    without: int | None = None  #: A camera that is left out.
    alter: Callable[[View, float], View] | None = None

    @property
    def key(self) -> str:
        """A name for its file of scores."""
        parts = (
            self.name,
            self.seed,
            self.radius,
            self.start or None,
            self.without,
            self.alter and self.alter.__name__,
        )
        return "-".join(str(part) for part in parts if part is not None)


@dataclass(frozen=True)
class Variant:
    """Settings, and swapped parts of the default method."""

    settings: Mapping[str, object] = field(default_factory=dict)
    #: Attributes of the tracker, each with what makes its replacement for a scene.
    parts: Mapping[str, Callable[[Scene], object]] = field(default_factory=dict)
    background: type[AdaptiveModel] = AdaptiveModel

    def pipeline(self, scene: Scene) -> Pipeline:
        """A pipeline with these parts, for a scene that has these settings."""
        pipeline = Pipeline(scene)
        pipeline.tracking = Tracking(scene, self._tracker)
        for camera in pipeline.segmentation.cameras:
            camera.adaptive_model = self.background
        return pipeline

    def _tracker(self, scene: Scene) -> Tracker:
        tracker = make_tracker(scene)
        for name, make in self.parts.items():
            assert hasattr(tracker, name)
            setattr(tracker, name, make(scene))
        return tracker


class NoOccluders(MaskEvidence):
    def learn_occluders(self, *_: object) -> None:
        """Every cell stays visible."""


class KeepsUncovered(AdaptiveModel):
    def absorb_uncovered(self, *_: object) -> None:
        """What someone leaves behind stays foreground, like anything else that is still."""


class NoBootstrap(AdaptiveModel):
    def bootstrap(self, *_: object) -> None:  # type: ignore[override]
        """The first picture is the background, whoever is in it."""


class NeverRelights(AdaptiveModel):
    def reliability(self, *_: object) -> float:
        """No change of light is noticed."""
        return 1.0


def grey(view: View, _: float) -> View:
    """As a camera without colour would see it."""
    assert view.image is not None
    return replace(view, image=cv2.cvtColor(view.image, cv2.COLOR_BGR2GRAY))


def infrared(view: View, time: float) -> View:
    """As if every camera switched after a minute."""
    assert view.image is not None
    return replace(view, image=in_infrared(view.image)) if time >= 60 else view


def desks(view: View, _: float) -> View:
    """With two boards before the lens, which hide about half of where people walk."""
    assert view.image is not None
    image = view.image.copy()
    height, width = image.shape[:2]
    image[height // 4 : height * 3 // 4, width // 8 : width * 3 // 8] = 110
    image[height // 5 : height * 3 // 4, width * 5 // 8 : width * 7 // 8] = 110
    return replace(view, image=image)


def _simulated(name: str) -> Clip:
    return Clip(name, UNSEEN_SEED)


TERRACE, TERRACE_2CAM, PETS = Clip("terrace"), Clip("terrace_2cam"), Clip("pets_s2l1", radius=1.0)
TRENTO, _CROWDED = Clip("trento"), replace(TERRACE, start=100)
_OTHERS = ("lights", "infrared", "family", "court", "hall", "crowd", "narrow", "street")
_LABS = ("lab", "clothes", "leapfrog", "chairs", "poses", "table")

#: The default method on every scene; a row of several clips is their mean.
SCENES: dict[str, list[Clip]] = {
    "`terrace`": [TERRACE],
    **{f"`terrace` without c{i}": [replace(TERRACE, without=i)] for i in range(4)},
    "`terrace` from 100 s, with 8 people in the first picture": [_CROWDED],
    "`terrace` in grey": [replace(TERRACE, alter=grey)],
    "`terrace_2cam`": [TERRACE_2CAM],
    "`terrace`, switched to infrared at 60 s, from 65 s": [
        replace(TERRACE, alter=infrared, scored_from=65)
    ],
    "`terrace_2cam`, c0 alone": [replace(TERRACE_2CAM, without=1)],
    "`trento`": [TRENTO],
    "`trento`, mean of starts at 4, 8 and 12 s": [replace(TRENTO, start=s) for s in (4, 8, 12)],
    "`pets_2cam`": [Clip("pets_2cam")],
    "`pets_2cam`, at 1 m": [Clip("pets_2cam", radius=1.0)],
    "`pets_2cam`, view 1 alone": [Clip("pets_2cam", without=1)],
    "`pets_s2l1`, at 1 m": [PETS],
    **{f"`{name}`, simulated": [_simulated(name)] for name in _LABS + _OTHERS},
}

DEFAULT, REFINE = "auto", "refine"
_NO_COLOUR = {"tracking.colour": False}
_CORE_ONLY = np.array([[100, 15, -85], [0, 0, 0]], np.int8)
_WITHOUT = {
    "without colour": Variant(_NO_COLOUR),
    "without colour in the fit": Variant(parts={"fit": lambda _: Fitter(use_colour=False)}),
    "without re-identification": Variant(parts={"reidentify": lambda _: lambda *_: None}),
    "without the reach of a body": Variant(
        parts={"masks": lambda s: MaskEvidence(len(s.cameras), s.area, weights=_CORE_ONLY)}
    ),
    "without the exchange move": Variant(
        parts={"find_newcomers": lambda s: NewcomerSearch(s, use_exchange=False)}
    ),
    "without learnt occluders": Variant(
        parts={"masks": lambda s: NoOccluders(len(s.cameras), s.area)}
    ),
    "with the strict hull": Variant({"volume.tolerance": 0}),
    "without absorbing uncovered background": Variant(background=KeepsUncovered),
    "without bootstrapping": Variant(background=NoBootstrap),
    "without relighting": Variant(background=NeverRelights),
    "with the thesis's background": Variant({"segmentation.model": "median"}),
}
VARIANTS = {
    DEFAULT: Variant(),
    REFINE: Variant(),
    **{name: Variant({"run.method": name}) for name in METHODS},
    **_WITHOUT,
}

_LIGHTS, _LAB, _UNSYNCED = (_simulated(name) for name in ("lights", "lab", "unsynced"))
_FOR_PEOPLE = [name for name in METHODS if name not in ("r2t2", "reconstruction")]

#: Tables of variants against clips: the page, then the rows and the columns by their labels.
GRIDS: dict[str, tuple[str, dict[str, str], dict[str, Clip]]] = {
    "additions": (
        "accuracy.md",
        {
            "**`r2t2`**": DEFAULT,
            **{name: name for name in _WITHOUT},
            "**`r2t2-classic`**": "r2t2-classic",
        },
        {
            "`terrace` from 100 s": _CROWDED,
            "The same behind desks": replace(_CROWDED, alter=desks),
            "`trento`": TRENTO,
            "`lights`, simulated": _LIGHTS,
        },
    ),
    "classic": (
        "accuracy.md",
        {"`r2t2-classic`": "r2t2-classic"},
        {f"`{name}`": _simulated(name) for name in _LABS},
    ),
    "methods": (
        "methods.md",
        {"`r2t2`": DEFAULT, **{f"`{name}`": name for name in _FOR_PEOPLE}, "`r2t2 refine`": REFINE},
        {
            "`terrace`": TERRACE,
            "`trento`": TRENTO,
            "`pets_s2l1`, at 1 m": PETS,
            "`lab`, simulated": _LAB,
            "`unsynced`, simulated": _UNSYNCED,
        },
    ),
}

"""Finding the cameras' topics, sizes and calibrations in a bag."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from ..errors import InputError
from ..io.bags.reader import BagFile
from ..messages.cameras import compressed_topic
from ..messages.images import IMAGE_TYPES
from ..messages.transforms import Transforms
from ..scene import Scene, SceneCamera
from .camera_input import CameraInput

_TF_TOPICS = ("/tf", "/tf_static")


def image_topics(bag: BagFile) -> list[str]:
    """The topics of Image and CompressedImage."""
    return sorted(topic for topic, kind in bag.kinds.items() if kind in IMAGE_TYPES)


def _find(bag: BagFile, topic: str) -> str | None:
    forms = (topic, compressed_topic(topic))
    return next((form for form in forms if bag.kinds.get(form) in IMAGE_TYPES), None)


def topic_in(bag: BagFile, scene: Scene, entry: SceneCamera, topic: str) -> str:
    """A camera's topic as the bag has it, raw or compressed. Raises InputError if it has not."""
    if found := _find(bag, topic):
        return found
    raise InputError(
        f"{bag.path} has no images on {topic} for camera '{entry.name}'. Set its `topic` in "
        f"{scene.path}; the bag's image topics are: {', '.join(image_topics(bag)) or 'none'}."
    )


def probe(
    bag: BagFile, entries: Sequence[SceneCamera], world: str
) -> list[tuple[SceneCamera, str]]:
    """Read until every camera has a picture and a calibration. Gives each with what it lacks."""
    transforms = Transforms()
    probes = [_Probe(bag, CameraInput(entry, world, transforms)) for entry in entries]
    topics = {topic for one in probes for topic in one.topics}
    posed = all(entry.calibration for entry in entries)
    moves = {t for t in _TF_TOPICS if not posed and bag.kinds.get(t, "").endswith("TFMessage")}
    for topic, _, message in bag.messages(topics | moves):
        if message is not None and topic in moves:
            transforms.add(message)
        done = [one.note(topic, message) for one in probes]
        if all(done):
            break
    return [one.result() for one in probes]


class _Probe:
    def __init__(self, bag: BagFile, camera: CameraInput) -> None:
        entry, self._input = camera.entry, camera
        self.topics = {_find(bag, topic) or "": kind for kind, topic in entry.topics.items()}
        if camera.needs_info and bag.kinds.get(entry.info_topic, "").endswith("CameraInfo"):
            self.topics[entry.info_topic] = "info"
        self._size: tuple[int, int] | None = None
        self._problem = "none of its pictures can be read."

    def note(self, topic: str, message: object) -> bool:
        """Take in any message. Tells whether all is known."""
        kind = None if message is None else self.topics.get(topic)
        try:
            if kind == "info":
                self._input.note_info(message)
            elif kind and self._size is None and (view := self._input.view(kind, message)):
                picture = view.image if view.image is not None else view.mask
                self._size = picture.shape[1::-1]  # type: ignore[union-attr]
        except InputError as error:
            self._problem = str(error)
        with suppress(InputError):
            return bool(self._size and self._input.calibration())
        return False

    def result(self) -> tuple[SceneCamera, str]:
        entry = self._input.entry
        if self._size is None:
            return entry, self._problem
        try:
            return replace(entry, calibration=self._input.calibration().resized(self._size)), ""
        except InputError as error:
            with suppress(InputError):
                entry = replace(entry, lens=self._input.lens().resized(self._size))
            return entry, str(error)

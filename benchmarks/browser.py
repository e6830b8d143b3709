"""Works the browser page as a user does, for its tests and its benchmark."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urljoin

import cv2
import numpy as np
from playwright.sync_api import Browser, Locator, Page, expect, sync_playwright

from r2t2_ros.geometry.camera import Camera

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
PATIENCE = 300_000  # ms: a cold kernel cache on a busy computer
LAPTOP = {"viewport": {"width": 1440, "height": 860}}
TABLET = {"viewport": {"width": 820, "height": 1180}, "has_touch": True, "is_mobile": True}
PLAN, PICTURE = "Floor plan", "Camera picture"

#: A view's scales and origin on the screen, once it has followed any change of its size.
_MATRIX = """async (marks) => {
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const [x, y, left, top] = marks.dataset.matrix.split(" ").map(Number);
  const box = marks.getBoundingClientRect();
  return [x, y, box.x + left, box.y + top];
}"""
_PLAN_ORIGIN, _PLAN_RESOLUTION = (-1.5, -1.5), 0.0125
#: Where in a picture a user looks for marks: near, halfway and far.
_SPREAD = [(0.1, 0.9), (0.5, 0.95), (0.9, 0.9), (0.05, 0.6), (0.5, 0.6), (0.95, 0.6)]
_SPREAD += [(0.3, 0.25), (0.7, 0.25)]


@contextmanager
def chromium() -> Iterator[Browser]:
    """Without a window, and without the traffic of its own."""
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu"])


class User:
    """Someone at one page. `errors` collects what its scripts throw."""

    def __init__(self, browser: Browser, address: str, device: dict = LAPTOP) -> None:
        self.page: Page = browser.new_context(**device).new_page()
        self.errors: list[str] = []
        self._touch = device.get("has_touch", False)
        self.page.set_default_timeout(PATIENCE)
        self.page.on("pageerror", lambda error: self.errors.append(error.stack or str(error)))
        self.page.goto(address)

    def close(self) -> None:
        self.page.context.close()

    def go(self, screen: str) -> None:
        link = self.page.get_by_role("navigation").get_by_role("link", name=screen)
        link.click()
        expect(link).to_have_attribute("aria-current", "page")

    def button(self, name: str) -> Locator:
        return self.page.get_by_role("button", name=name, exact=True)

    def press(self, name: str) -> None:
        self.button(name).click()

    def type(self, label: str, text: object, enter: bool = False) -> None:
        field = self.page.get_by_label(label, exact=True)
        field.fill(str(text))
        if enter:
            field.press("Enter")

    def sees(self, text: str) -> None:
        expect(self.page.get_by_text(text).first).to_be_visible()

    def save(self) -> None:
        self.press("Save")
        expect(self.button("Save")).to_be_disabled()

    def pause(self) -> None:
        """Not by the button, which is gone if the recording has already ended."""
        expect(self.page.get_by_label("Position")).to_be_visible()
        address = urljoin(self.page.url, "api/playback")
        assert self.page.request.post(address, data={"paused": True}).ok

    def choose_camera(self, name: str) -> None:
        self.press(name)
        expect(self.page.locator(".picture .viewport > img")).to_be_visible()

    def pixel(self, view: str, place: Sequence[float]) -> tuple[float, float]:
        """The whole pixel of the screen at which a view shows a place."""
        marks = self.page.get_by_role("img", name=view, exact=True)
        scale_and_origin = np.array(marks.evaluate(_MATRIX))
        x, y = np.rint(scale_and_origin[:2] * place + scale_and_origin[2:]).tolist()
        return x, y

    def tap(self, view: str, *places: Sequence[float]) -> None:
        for place in places:
            pointer = self.page.touchscreen.tap if self._touch else self.page.mouse.click
            pointer(*self.pixel(view, place))

    def drag(self, view: str, start: Sequence[float], end: Sequence[float]) -> None:
        self.page.mouse.move(*self.pixel(view, start))
        self.page.mouse.down()
        self.page.mouse.move(*self.pixel(view, end), steps=3)
        self.page.mouse.up()

    def upload_plan(self, *files: Path) -> None:
        self.press("Add a plan")
        self.page.locator("dialog input[type=file]").set_input_files(files)
        expect(self.button("Choose another")).to_be_visible()

    def click_points(
        self, name: str, camera: Camera, rng: np.random.Generator, slip: float = 0.0
    ) -> None:
        """Click eight marks in a picture and on the plan, each off by `slip` screen pixels."""
        self.choose_camera(name)
        for count, place in enumerate(floor_marks(camera), 1):
            for view, target in ((PICTURE, spot_of(camera, place)), (PLAN, place)):
                self.page.mouse.click(*np.rint(self.pixel(view, target) + rng.normal(0, slip, 2)))
            expect(self.page.locator(".points tbody tr")).to_have_count(count)


def spot_of(camera: Camera, place: Sequence[float]) -> np.ndarray:
    """Where a camera sees a place on the floor, as shares of its picture."""
    return (camera.project((*place, 0.0)) + 0.5) / camera.size


def floor_marks(camera: Camera, area: Sequence[float] = (7, 4)) -> np.ndarray:
    """Eight corners of the floor's half-metre squares, spread over what a camera sees of them."""
    places = np.mgrid[0 : area[0] + 0.1 : 0.5, 0 : area[1] + 0.1 : 0.5].reshape(2, -1).T
    spots = np.array([spot_of(camera, place) for place in places])
    left = ((spots > 0.03) & (spots < 0.97)).all(axis=1)
    chosen = []
    for wanted in _SPREAD:
        chosen.append(np.where(left, np.linalg.norm(spots - wanted, axis=1), np.inf).argmin())
        left &= np.linalg.norm(places - places[chosen[-1]], axis=1) > 0.9
    return places[chosen]


def write_map(folder: Path) -> tuple[Path, Path]:
    """A Nav2 map of a room around the simulated lab: its YAML file and its image."""
    image = np.full((560, 800), 205, np.uint8)
    cv2.rectangle(image, (24, 24), (776, 536), (254,), cv2.FILLED)
    cv2.rectangle(image, (24, 24), (776, 536), (0,), 8)
    image[230:330] = 254  # A door at each end.
    cv2.imwrite(str(folder / "map.pgm"), image)
    origin = f"[{_PLAN_ORIGIN[0]}, {_PLAN_ORIGIN[1]}, 0]"
    (folder / "map.yaml").write_text(
        f"image: map.pgm\nresolution: {_PLAN_RESOLUTION}\norigin: {origin}\nnegate: 0\n"
    )
    return folder / "map.yaml", folder / "map.pgm"

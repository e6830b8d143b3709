"""XML formats that keep their numbers in attributes: Tsai, Qualisys and ROS launch files."""

from collections.abc import Callable, Iterable
from xml.etree.ElementTree import Element

import numpy as np

from ...documents import load_xml, xml_tree
from .entry import Entry, euler_matrix, image_size, number, pinhole, quaternion_matrix
from .trees import read_tree

_SUBPIXELS = 64  # Qualisys counts in 64ths of a pixel.


def read_xml(text: str) -> list[Entry]:
    """The cameras in any XML file."""
    root = load_xml(text)
    tsai = [e for e in root.iter() if any(c.tag.lower() == "intrinsic" and c.attrib for c in e)]
    if root.find("cameras/camera/transform") is not None:
        return [_qualisys(camera) for camera in root.iterfind("cameras/camera")]
    if any(key.lower() == "kappa1" for camera in tsai for e in camera for key in e.attrib):
        return [_tsai(camera) for camera in tsai]
    if root.tag == "launch":
        return _static_transforms(root)
    return read_tree(xml_tree(root))


def _attributes(elements: Iterable[Element]) -> Callable[[str], float]:
    given = {key.lower(): value for element in elements for key, value in element.attrib.items()}

    def value(key: str) -> float:
        if key.lower() not in given:
            raise ValueError(f"the attribute '{key}' is missing.")
        return number(given[key.lower()], key)

    return value


def _tsai(camera: Element) -> Entry:
    v = _attributes(camera)
    focal = v("focal")
    if min(v("dpx"), v("dpy")) <= 0:
        raise ValueError("'dpx' and 'dpy' must be above 0.")
    return Entry(
        name=camera.get("name", ""),
        size=image_size([v("width"), v("height")], "width and height"),
        matrix=pinhole(focal * v("sx") / v("dpx"), focal / v("dpy"), v("cx"), v("cy")),
        model="tsai",
        distortion=(v("kappa1") * focal * focal,),
        rotation=euler_matrix(v("rx"), v("ry"), v("rz")),
        translation=np.array([v("tx"), v("ty"), v("tz")]),
    )


def _qualisys(camera: Element) -> Entry:
    """The file has the camera's place, and axes with y up and z backwards.

    The distortion is OpenCV's as it stands, though Pose2Sim divides it by 64 too.
    """
    v = _attributes(e for e in camera if e.tag in ("fov_video", "transform", "intrinsic"))
    fx, fy, cx, cy = (
        v(key + end) / _SUBPIXELS for key in ("focalLength", "centerPoint") for end in "UV"
    )
    k1, k2, k3 = (v(f"radialDistortion{order}") for order in "123")
    rotation = np.diag([1, -1, -1]) @ [[v(f"r{row}{column}") for column in "123"] for row in "123"]
    return Entry(
        name=camera.get("serial", ""),
        size=image_size([v("right") - v("left") + 1, v("bottom") - v("top") + 1], "fov_video"),
        matrix=pinhole(fx, fy, cx - v("left"), cy - v("top")),
        distortion=(k1, k2, v("tangentalDistortion1"), v("tangentalDistortion2"), k3),
        rotation=rotation,
        translation=-rotation @ [v("x"), v("y"), v("z")],
    )


def _static_transforms(launch: Element) -> list[Entry]:
    """Poses from `static_transform_publisher` nodes, each from the world to an optical frame."""
    entries, parents = [], set()
    for node in launch.iter("node"):
        words = node.get("args", "").split()
        given = dict(zip((word.lstrip("-") for word in words[::2]), words[1::2], strict=False))
        if node.get("exec") != "static_transform_publisher" or "child-frame-id" not in given:
            continue
        place, quaternion, angles = (
            [number(given.get(key, 0), f"--{key}") for key in keys.split()]
            for keys in ("x y z", "qw qx qy qz", "roll pitch yaw")
        )
        axes = quaternion_matrix(*quaternion) if "qw" in given else euler_matrix(*angles)
        frame = given["child-frame-id"]
        name = frame.removesuffix("_frame").removesuffix("_optical")
        entries.append(Entry(name, (frame,), rotation=axes.T, translation=-axes.T @ place))
        parents.add(given.get("frame-id"))
    if len(parents) != 1:
        raise ValueError(
            "a launch file must hold static_transform_publisher nodes with named arguments "
            "(--x, --frame-id and so on), all from the one world frame."
        )
    return entries

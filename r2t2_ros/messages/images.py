"""sensor_msgs/Image and CompressedImage, as BGR or grey pictures of 8 bits."""

import re
from typing import Any

import cv2
import numpy as np

from ..errors import InputError
from .basics import Make
from .jpeg import is_damaged_jpeg
from .video import VIDEO_TYPES, VideoFrame

IMAGE_TYPES = ("sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage", *VIDEO_TYPES)

#: OpenCV names a Bayer pattern by its second row, ROS by its first.
_BAYER = {
    "rggb": cv2.COLOR_BayerBG2BGR,
    "bggr": cv2.COLOR_BayerRG2BGR,
    "gbrg": cv2.COLOR_BayerGR2BGR,
    "grbg": cv2.COLOR_BayerGB2BGR,
}
_FAMILIES = {
    "mono": (1, None),
    "bgr": (3, None),
    "rgb": (3, cv2.COLOR_RGB2BGR),
    "bgra": (4, cv2.COLOR_BGRA2BGR),
    "rgba": (4, cv2.COLOR_RGBA2BGR),
    **{f"bayer_{pattern}": (1, code) for pattern, code in _BAYER.items()},
}
#: For each encoding: channels, bytes in a channel, and the conversion to BGR.
_ENCODINGS: dict[str, tuple[int, int, int | None]] = {
    **{f"{name}{8 * n}": (c, n, code) for name, (c, code) in _FAMILIES.items() for n in (1, 2)},
    **dict.fromkeys(("yuyv", "yuv422_yuy2"), (2, 1, cv2.COLOR_YUV2BGR_YUY2)),
    **dict.fromkeys(("uyvy", "yuv422"), (2, 1, cv2.COLOR_YUV2BGR_UYVY)),
    "nv12": (1, 1, cv2.COLOR_YUV2BGR_NV12),
    "nv21": (1, 1, cv2.COLOR_YUV2BGR_NV21),
    "8uc1": (1, 1, None),
    "8uc3": (3, 1, None),
    "8uc4": (4, 1, cv2.COLOR_BGRA2BGR),
    "16uc1": (1, 2, None),
}
#: The start of image, and then a marker whose segment is under 8 kB or is EXIF.
_JPEG_START = re.compile(
    rb"\xff\xd8\xff([\xc0\xc4\xdb\xdd\xe0-\xef\xfe][\0-\x1f]|\xe1..Exif)", re.S
)
_SMALLEST = 8  # pixels a side


class PictureReader:
    """Decodes one topic. It remembers how many of 16 bits the camera uses: often 10 or 12."""

    def __init__(self) -> None:
        self._bits = 8

    def read(self, message: Any) -> np.ndarray:
        """The picture, without a copy if it is bgr8 or mono8. Raises InputError with the cause."""
        try:
            picture = self._decoded(message)
        except cv2.error as error:
            raise InputError(f"the image cannot be decoded ({error.err}).") from None
        if min(picture.shape[:2]) < _SMALLEST:
            raise InputError(f"the image has only {picture.shape[1]}×{picture.shape[0]} pixels.")
        return picture

    def _decoded(self, message: Any) -> np.ndarray:
        if isinstance(message, VideoFrame):
            if message.pixels is None:
                raise InputError(message.problem)
            return message.pixels
        data = np.frombuffer(message.data, np.uint8)
        if not hasattr(message, "step"):
            return self._unpacked(data, message.format)
        if _JPEG_START.match(data[:16].tobytes()):  # usb_cam's raw_mjpeg, labelled as pixels.
            return self._unpacked(data, "jpeg")
        return self._raw(message)

    def _raw(self, message: Any) -> np.ndarray:
        encoding = message.encoding.lower()
        if encoding not in _ENCODINGS:
            return _through_cv_bridge(message)
        channels, depth, code = _ENCODINGS[encoding]
        data, rows, step = np.frombuffer(message.data, np.uint8), message.height, message.step
        used = message.width * channels * depth
        if encoding.startswith("nv"):  # The colour plane follows as half as many rows again.
            rows = rows * 3 // 2
            step = step if len(data) >= rows * step else step * 2 // 3
        if step < used or len(data) < rows * step or not rows * used:
            raise InputError(
                f"the image is cut short: {len(data)} bytes in rows of {message.step} do not hold "
                f"{message.width}×{message.height} pixels of {message.encoding}."
            )
        pixels = data[: rows * step].reshape(rows, step)[:, :used]
        if depth == 2:
            order = ">u2" if message.is_bigendian else "<u2"
            pixels = self._narrowed(np.ascontiguousarray(pixels).view(order))
        pixels = pixels.reshape(rows, message.width, channels) if channels > 1 else pixels
        if channels == 2 and message.width % 2:  # OpenCV 4.6 would write beyond its buffer.
            raise InputError(f"a {encoding} image cannot be {message.width} pixels wide.")
        return pixels if code is None else cv2.cvtColor(pixels, code)

    def _unpacked(self, data: np.ndarray, form: str) -> np.ndarray:
        """A format reads `jpeg`, or `rgb8; jpeg compressed bgr8`, which ends in what is stored."""
        if form == "zstd" or "compressedDepth" in form:
            raise InputError(f"its images are sent as '{form}'. Use a raw or JPEG colour topic.")
        whole = len(data) and not is_damaged_jpeg(data.tobytes())
        pixels = cv2.imdecode(data, cv2.IMREAD_UNCHANGED) if whole else None
        if pixels is None or pixels.dtype.kind != "u":
            raise InputError(f"the '{form}' image is cut short or damaged, or is not JPEG or PNG.")
        pixels = self._narrowed(pixels) if pixels.dtype == np.uint16 else pixels
        if pixels.ndim == 2:
            bayer = re.match(f"bayer_({'|'.join(_BAYER)})", form)
            mosaic = bayer and "compressed mono" not in form  # Else it was made grey first.
            return cv2.cvtColor(pixels, _BAYER[bayer[1]]) if bayer and mosaic else pixels
        swapped = re.search(r"compressed rgba?\d+$", form)
        return np.ascontiguousarray(pixels[..., 2::-1] if swapped else pixels[..., :3])

    def _narrowed(self, pixels: np.ndarray) -> np.ndarray:
        needed = int(pixels.max()).bit_length()
        self._bits = max(self._bits, needed + needed % 2)
        return (pixels >> (self._bits - 8)).astype(np.uint8)


def is_depth(message: Any) -> bool:
    """Whether a message of an image topic holds distances, by ROS's encodings for them."""
    label = getattr(message, "format", None) or getattr(message, "encoding", "")
    return re.match(r"16UC1|32FC1|.*compressedDepth", label, re.IGNORECASE) is not None


def _through_cv_bridge(message: Any) -> np.ndarray:
    try:
        from cv_bridge import CvBridge

        return np.asarray(CvBridge().imgmsg_to_cv2(message, "bgr8"))
    except ImportError:
        cause = "needs cv_bridge, which is not installed"
    except (TypeError, RuntimeError, ValueError) as error:  # CvBridgeError is a TypeError.
        cause = f"is refused by cv_bridge ({error})"
    raise InputError(f"the encoding '{message.encoding}' {cause}. Have the camera send bgr8.")


def image_message(make: Make, header: Any, picture: np.ndarray) -> Any:
    """A sensor_msgs/Image of a BGR or grey picture."""
    height, width = picture.shape[:2]
    return make(
        "sensor_msgs/Image",
        header=header,
        height=height,
        width=width,
        encoding="bgr8" if picture.ndim == 3 else "mono8",
        is_bigendian=0,
        step=picture[0].size,
        data=picture.reshape(-1),
    )


def compressed_message(make: Make, header: Any, picture: np.ndarray, form: str) -> Any:
    """A sensor_msgs/CompressedImage, as `jpeg` or `png`."""
    encoding = "bgr8" if picture.ndim == 3 else "mono8"
    return make(
        "sensor_msgs/CompressedImage",
        header=header,
        format=f"{encoding}; {form} compressed {encoding}",
        data=cv2.imencode(f".{form}", picture)[1].reshape(-1),
    )

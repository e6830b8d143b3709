"""Pictures as camera drivers send them, built from the formats' definitions."""

import cv2
import numpy as np

BAYER = [
    f"bayer_{pattern}{bits}" for pattern in ("rggb", "bggr", "gbrg", "grbg") for bits in (8, 16)
]
GREY = ["mono8", "mono16", "8UC1", "16UC1"]
YUV = ["yuyv", "yuv422_yuy2", "uyvy", "yuv422", "nv12", "nv21"]
ENCODINGS = ["bgr8", "rgb8", "bgra8", "rgba8", "rgb16", "8UC3", *GREY, *BAYER, *YUV]


def gradient(width=64, height=48):
    """A smooth BGR picture whose three channels differ everywhere."""
    x, y = np.meshgrid(np.linspace(0, 1, width), np.linspace(0, 1, height))
    return np.dstack([30 + 40 * x, 100 + 40 * y, 220 - 20 * x - 20 * y]).astype(np.uint8)


def expected(picture, encoding):
    return picture[..., 2] if encoding in GREY else picture


def _pixels(picture, encoding):
    blue, green, red = picture.transpose(2, 0, 1)
    planes = {"b": blue, "g": green, "r": red, "a": np.full_like(red, 255)}
    if encoding in GREY:
        return red
    if encoding in BAYER:
        mosaic = np.empty_like(red)
        for letter, (y, x) in zip(encoding[6:10], np.ndindex(2, 2), strict=True):
            mosaic[y::2, x::2] = planes[letter][y::2, x::2]
        return mosaic
    if encoding not in YUV:
        return np.dstack(
            [planes[c] for c in ("bgr" if "UC" in encoding else encoding.rstrip("168"))]
        )
    luma = 16 + 0.257 * red + 0.504 * green + 0.098 * blue
    u = (128 - 0.148 * red - 0.291 * green + 0.439 * blue)[:, ::2]
    v = (128 + 0.439 * red - 0.368 * green - 0.071 * blue)[:, ::2]
    chroma = np.dstack([v, u] if encoding == "nv21" else [u, v]).reshape(luma.shape)
    if encoding.startswith("nv"):
        return np.vstack([luma, chroma[::2]]).round().astype(np.uint8)
    return np.dstack([luma, chroma] if "yuy" in encoding else [chroma, luma]).round().astype("u1")


def image_fields(picture, encoding="bgr8", padding=0, big_endian=False):
    """The fields of a sensor_msgs/Image, but for its header."""
    pixels = _pixels(picture, encoding)
    if "16" in encoding:
        pixels = (pixels.astype(np.uint16) * 256 + 7).astype(">u2" if big_endian else "<u2")
    rows = np.ascontiguousarray(pixels).view(np.uint8).reshape(len(pixels), -1)
    rows = np.pad(rows, ((0, 0), (0, padding)), constant_values=255)
    return {
        "height": picture.shape[0],
        "width": picture.shape[1],
        "encoding": encoding,
        "is_bigendian": int(big_endian),
        "step": rows.shape[1],
        "data": rows.ravel(),
    }


def compressed_fields(picture, form="jpeg"):
    """The fields of a sensor_msgs/CompressedImage, but for its header."""
    return {"format": form, "data": cv2.imencode(f".{form}", picture)[1].ravel()}

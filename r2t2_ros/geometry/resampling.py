"""Pictures at other sizes."""

import cv2
import numpy as np


def shrink(picture: np.ndarray, max_pixels: int) -> np.ndarray:
    """A picture halved until it has at most so many pixels."""
    while picture.shape[0] * picture.shape[1] > max_pixels:
        size = picture.shape[1] // 2, picture.shape[0] // 2
        picture = cv2.resize(picture, size, interpolation=cv2.INTER_LINEAR)
    return np.ascontiguousarray(picture)


def fit(picture: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    """A picture at this width and height."""
    same = picture.shape[1::-1] == size
    return picture if same else cv2.resize(picture, size, interpolation=cv2.INTER_AREA)


def sample(picture: np.ndarray, stride: int) -> np.ndarray:
    """`picture[::stride, ::stride]` as a contiguous array."""
    rows, columns = picture.shape[0] // stride, picture.shape[1] // stride
    if stride == 1 or (rows * stride, columns * stride) != picture.shape[:2]:
        return np.ascontiguousarray(picture[::stride, ::stride])
    return cv2.resize(picture, (columns, rows), interpolation=cv2.INTER_NEAREST)

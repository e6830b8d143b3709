"""Upright boxes in a picture."""

import numpy as np
from numpy.typing import ArrayLike


def rescaled(boxes: np.ndarray, size: ArrayLike, new_size: ArrayLike) -> np.ndarray:
    """Rows of four pixel values and a score, for a picture of another width and height."""
    return boxes * np.append(np.tile(np.divide(new_size, size), 2), 1)


def shared_areas(boxes: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The area (n, m) that each pair shares. Rows start with left, top, right and bottom."""
    low = np.maximum(boxes[:, None, :2], others[:, :2])
    high = np.minimum(boxes[:, None, 2:4], others[:, 2:4])
    return np.maximum(high - low, 0).prod(axis=-1)

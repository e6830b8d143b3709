"""Each compiled kernel gives what its NumPy reference gives."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from r2t2_ros.segmentation.labels import label_kernel, label_reference
from r2t2_ros.segmentation.median import grey_and_saturation, median_kernel, median_reference
from r2t2_ros.segmentation.memory import marked

shapes = st.tuples(st.integers(1, 40), st.integers(1, 70))
seeds = st.integers(0, 2**32 - 1)


def pictures(shape, seed):
    random = np.random.default_rng(seed)
    background = random.integers(0, 256, (*shape, 3), np.uint8)
    lit = background * random.uniform(0.4, 1.4, (*shape, 1)) + random.normal(0, 5, (*shape, 3))
    return random, background, np.clip(lit, 0, 255).astype(np.uint8)


@given(shapes, seeds)
def test_labels(shape, seed):
    random, background, image = pictures(shape, seed)
    gain = random.uniform(0.5, 1.8, 3).astype(np.float32)
    limits = random.integers(5, 60, shape, np.uint8)
    results = (label(image, gain, background, limits) for label in (label_kernel, label_reference))
    for fast, plain in zip(*results, strict=True):
        np.testing.assert_array_equal(fast, plain)


@given(shapes, seeds, st.integers(0, 255 * 64))
def test_medians(shape, seed, step):
    _, background, image = pictures(shape, seed)
    fast, plain = (np.ascontiguousarray(grey_and_saturation(background)) for _ in range(2))
    np.testing.assert_array_equal(
        median_kernel(image, fast, 1280, 2560, step),
        median_reference(image, plain, 1280, 2560, step),
    )
    np.testing.assert_array_equal(fast, plain)


@given(shapes, seeds, st.floats(0, 1))
def test_marked(shape, seed, share):
    mask = (np.random.default_rng(seed).random(shape) < share).astype(np.uint8)
    np.testing.assert_array_equal(marked(mask), np.flatnonzero(mask))

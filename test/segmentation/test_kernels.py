"""Each compiled kernel gives what its NumPy reference gives."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from r2t2_ros.segmentation.median import grey_and_saturation, median_kernel, median_reference
from r2t2_ros.segmentation.memory import marked
from r2t2_ros.segmentation.tiles import tiles_kernel, tiles_reference

shapes = st.tuples(st.integers(1, 40), st.integers(1, 70))
seeds = st.integers(0, 2**32 - 1)


def pictures(shape, seed):
    random = np.random.default_rng(seed)
    background = random.integers(0, 256, (*shape, 3), np.uint8)
    lit = background * random.uniform(0.4, 1.4, (*shape, 1)) + random.normal(0, 5, (*shape, 3))
    return random, background, np.clip(lit, 0, 255).astype(np.uint8)


@given(shapes, seeds, st.sampled_from([1, 2, 4, 8]), st.booleans())
def test_labels(shape, seed, scale, skip):
    random, background, image = pictures(shape, seed)
    gain = random.uniform(0.5, 1.8, 3).astype(np.float32)
    calm = random.random(shape) < random.choice([0, 0.97])
    image[calm] = np.minimum(background * gain, 255)[calm]
    image = image.repeat(scale, 0).repeat(scale, 1)
    image = np.clip(image + random.integers(-2, 3, image.shape), 0, 255).astype(np.uint8)
    image.flags.writeable = False
    given = image, gain, background, random.integers(5, 60, shape, np.uint8), skip
    for fast, plain in zip(tiles_kernel(*given), tiles_reference(*given), strict=True):
        np.testing.assert_array_equal(fast, plain)


def test_skipping_tiles_keeps_a_figure_whole_and_drops_a_speck():
    background = np.full((96, 128, 3), 200, np.uint8)
    image = background.copy()
    image[21:63, 30:37] = image[13:21, 32:35] = image[90, 100] = 20
    image.flags.writeable = False
    given = image, np.ones(3, np.float32), background, np.full((96, 128), 20, np.uint8)
    skipped, whole = tiles_kernel(*given, True)[0], tiles_kernel(*given, False)[0]
    assert np.argwhere(skipped != whole).tolist() == [[90, 100]]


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

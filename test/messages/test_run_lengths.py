"""The runs of a mask, against NumPy."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from r2t2_ros.data import BACKGROUND, FOREGROUND, SHADOW, UNKNOWN
from r2t2_ros.messages import run_lengths


@given(st.integers(0, 2**32 - 1), st.integers(1, 40), st.integers(1, 9), st.integers(1, 60))
def test_runs_are_as_long_as_they_can_be_and_give_the_view_back(seed, width, height, longest):
    random = np.random.default_rng(seed)
    labels = random.choice(np.uint8([BACKGROUND, SHADOW, UNKNOWN, FOREGROUND]), width * height)
    flat = labels.repeat(random.integers(1, longest + 1, len(labels)))[: width * height]
    mask = flat.reshape(height, width)
    image = random.integers(0, 256, (height, width, 3), np.uint8)[:, ::-1]
    coloured = np.isin(mask, (SHADOW, FOREGROUND))

    labels, lengths, colours = run_lengths.encode(mask, image)
    assert (labels[1:] != labels[:-1]).all()
    np.testing.assert_array_equal(labels.repeat(lengths), flat)
    np.testing.assert_array_equal(colours, image[coloured].ravel())

    again, picture = run_lengths.decode(labels, lengths, colours, (width, height))
    np.testing.assert_array_equal(again, mask)
    np.testing.assert_array_equal(picture, image * coloured[..., None])

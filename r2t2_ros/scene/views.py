"""Whether a view is what the stages take."""

import numpy as np

from ..errors import InputError


def checked_picture(image: np.ndarray | None, mask: np.ndarray | None, name: str) -> np.ndarray:
    """A view's image, or else its mask. Raises InputError if it has neither, or an unusable one."""
    given = image if image is not None else mask
    fine = True
    for picture, channels in ((image, ((), (3,))), (mask, ((),))):
        if picture is not None:
            fine = fine and isinstance(picture, np.ndarray) and picture.dtype == np.uint8
            fine = fine and picture.ndim >= 2 and picture.shape[2:] in channels
            fine = fine and min(picture.shape[:2]) >= 8
    if given is None or not fine:
        raise InputError(
            f"camera '{name}': a view needs a uint8 image (BGR or grey) or a uint8 mask, of at "
            "least 8×8 pixels. Convert it first."
        )
    return given

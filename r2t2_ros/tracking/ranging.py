"""Range from the feet, for a body that the cameras see from one side only.

Lines of sight that meet at a small angle turn the least error of calibration into a large one of
range. So each view gives its own range, from where the feet are, and the views are then fused by
their inverse variances. A low or far camera, whose floor is foreshortened, counts for little.
"""

import math

import numpy as np

from ..geometry.body import NUMBERS, STATURE, TOP, X, Y
from ..geometry.lens import CENTRE
from ..jit import Int, kernel
from .evidence import Evidence
from .scores import score_bodies, set_covered
from .trials import slide

ACROSS = 0.07  #: Metres: a view's error across its ray.
FRINGES = 0.15  #: So much score in a view can come from other people's fringes.
VAGUE = 0.6  #: Metres: the error of a fit that no view supports.

_NARROW = math.cos(math.radians(25))  # Lines of sight that meet at less do not tell the range.
_SHIFTS = np.linspace(-1.2, 1.2, 17)  # metres along a line of sight that are tried
_SHARPNESS, _ODD_HEIGHT_COST = 50.0, 2.0  # log-likelihood per unit of score, and per metre
_FLOOR_ERROR, _ANGLE_ERROR = 0.05, 0.003  # of a calibration, in metres and radians


@kernel
def ranged(evidence: Evidence, bodies: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """The covering bodies, with those that are seen from one side moved to their fused range."""
    moved = bodies.copy()
    for i in range(len(bodies)):
        if _has_parallax(evidence.cameras, bodies[i], scores[i]):
            continue
        set_covered(evidence, bodies[i], False)
        xx = yy = (2 * VAGUE) ** -2  # The information matrix, and the information vector.
        xy = pull_x = pull_y = 0.0
        for view in np.flatnonzero(scores[i]):
            weight, camera = min(scores[i, view] - FRINGES, 1.0), evidence.cameras[view]
            if weight > 0:
                dx, dy = bodies[i, X] - camera[CENTRE], bodies[i, Y] - camera[CENTRE + 1]
                metres = max(math.hypot(dx, dy), 1.0)
                dx, dy, flatness = dx / metres, dy / metres, metres / max(camera[CENTRE + 2], 0.1)
                shift, variance = _shift(evidence, view, bodies[i])
                aim = (_ANGLE_ERROR * metres) ** 2
                across = weight / (ACROSS**2 + aim)
                along = weight / (ACROSS**2 + variance + (_FLOOR_ERROR**2 + aim) * flatness**2)
                xx += along * dx * dx + across * dy * dy
                xy += (along - across) * dx * dy
                yy += along * dy * dy + across * dx * dx
                pull_x, pull_y = pull_x + along * shift * dx, pull_y + along * shift * dy
        set_covered(evidence, bodies[i], True)
        moved[i, X] += (yy * pull_x - xy * pull_y) / (xx * yy - xy * xy)
        moved[i, Y] += (xx * pull_y - xy * pull_x) / (xx * yy - xy * xy)
    return moved


@kernel
def _shift(evidence: Evidence, view: Int, body: np.ndarray) -> tuple[float, float]:
    """The mean and the variance of how much farther a body is, by one view."""
    trials = np.empty((len(_SHIFTS), NUMBERS))
    for k in range(len(_SHIFTS)):
        slide(evidence.cameras[view], body, _SHIFTS[k], trials[k])
    scores = score_bodies(evidence, trials, np.bool_(True), np.int64(0))
    total = first = second = 0.0
    for k in range(len(_SHIFTS)):
        lead = _SHARPNESS * (scores[k, view] - scores[len(_SHIFTS) // 2, view])
        likelihood = math.exp(lead - _ODD_HEIGHT_COST * abs(trials[k, TOP] - STATURE))
        total, first = total + likelihood, first + likelihood * _SHIFTS[k]
        second += likelihood * _SHIFTS[k] ** 2
    return first / total, second / total - (first / total) ** 2


@kernel
def _has_parallax(cameras: np.ndarray, body: np.ndarray, scores: np.ndarray) -> bool:
    """Whether two cameras see a body from different sides."""
    views = np.flatnonzero(scores)
    for k, a in enumerate(views):
        ax, ay = body[X] - cameras[a, CENTRE], body[Y] - cameras[a, CENTRE + 1]
        for b in views[:k]:
            bx, by = body[X] - cameras[b, CENTRE], body[Y] - cameras[b, CENTRE + 1]
            if ax * bx + ay * by < _NARROW * math.hypot(ax, ay) * math.hypot(bx, by):
                return True
    return False

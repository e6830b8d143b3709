"""The steps in time from one frame set to the next that break a recording."""

LONGEST_PAUSE = 5.0  #: Seconds without a frame set, after which motion says nothing.
LARGEST_STEP_BACK = 0.5  #: Seconds. Less is a late frame, more is a recording that started over.

# What the tracker tells segmentation after each frame set.

std_msgs/Header header  # The stamp of that frame set.
uint32 next_id          # The lowest id that has not been published.

builtin_interfaces/Time people_stamp  # Earlier than the header's for a windowed method.
Track[] people    # To keep out of the background: also tentative, or outside the area. The ids are private.
Track[] reported  # The latest published tracks, for the overlays.

# The box around one person's voxels, along the axes of the world. Lengths are metres.

uint32 id                   # Of the track.
geometry_msgs/Point low     # The corner with the smallest x, y and z.
geometry_msgs/Point high    # The opposite corner.

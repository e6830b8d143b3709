# The visual hull and its top view. Cell (x, y) has the index y * size_x + x.

std_msgs/Header header
uint64 frame

geometry_msgs/Point origin   # The outer corner of the first voxel.
geometry_msgs/Vector3 voxel  # The size of a voxel in metres.
uint32 size_x
uint32 size_y
uint32 size_z

float32[] top    # For each cell, the largest mass density over the height levels, from 0 to 1.
int32[] columns  # The cells that hold any of the hull, ascending.
uint64[] bits    # ceil(size_z / 64) words per column: bit z % 64 of word z / 64 is the voxel in layer z.

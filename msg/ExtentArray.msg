# The extent of everyone who has voxels in the labelled volume of the same stamp.

std_msgs/Header header
Extent[] extents

"""Private. Cameras, floor regions and the voxel grid, in metres with z up."""

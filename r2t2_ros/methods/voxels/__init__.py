"""Private. The two trackers of Canton-Ferrer et al., on coloured voxels."""

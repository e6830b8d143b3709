"""`python -m r2t2_ros.nodes NAME --ros-args ...` is `ros2 run r2t2_ros NAME --ros-args ...`."""

import sys

from .main import main

main(sys.argv.pop(1))

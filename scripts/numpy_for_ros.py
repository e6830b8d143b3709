"""Prints the requirement for a NumPy that suits the ROS of this Python.

ROS's compiled modules, such as cv_bridge, need the major version that they were built for. That
is the distribution's own NumPy, even where pip has put another in front of it.
"""

import sys
from importlib.metadata import distributions

packaged = [path for path in sys.path if path == "/usr/lib/python3/dist-packages"]
for numpy in distributions(name="numpy", path=packaged + sys.path):
    print(f"numpy=={numpy.version.split('.')[0]}.*")
    break
else:
    sys.exit(f"error: {sys.executable} has no NumPy. Run: rosdep install --from-paths src -i")

"""The library and the `r2t2` command, without ROS. CMakeLists.txt builds the ROS package."""

from setuptools import find_packages, setup

setup(
    name="r2t2_ros",
    version="0.1.0",
    description="Live 3D tracks of people from a few fixed, calibrated cameras",
    license="Apache-2.0",
    python_requires=">=3.10",
    packages=find_packages(include=["r2t2_ros*"]),
    install_requires=[
        "numpy>=1.26",
        "numba>=0.59",
        "scipy>=1.11",
        "scikit-learn>=1.3",
        "opencv-python-headless>=4.6",
        "motmetrics>=1.4",
        "rosbags>=0.11",
        "threadpoolctl>=3",
        'tomli>=2; python_version < "3.11"',
        "PyYAML>=5.4",
        "typer>=0.12",
        "rich>=13",
    ],
    package_data={"": ["*.cu", "*.json", "*.html", "*.msg", "*.xml", "py.typed"]},
    extras_require={
        "cuda": ["cupy-cuda12x>=13"],
        "test": [
            "pytest>=7",
            "hypothesis>=6",
            "psutil>=5",
            'nvidia-cuda-nvrtc-cu12; platform_system == "Linux"',
        ],
    },
    entry_points={"console_scripts": ["r2t2 = r2t2_ros.cli:main"]},
)

"""The library and the `r2t2` command, without ROS. CMakeLists.txt builds the ROS package."""

from pathlib import Path

from setuptools import find_packages, setup


def requirements(name: str) -> list[str]:
    lines = (Path(__file__).parent / "requirements" / f"{name}.txt").read_text().splitlines()
    return [line for line in lines if line and not line.startswith("#")]


setup(
    name="r2t2_ros",
    version="0.1.0",
    description="Live 3D tracks of people from a few fixed, calibrated cameras",
    license="Apache-2.0",
    python_requires=">=3.10",
    packages=find_packages(include=["r2t2_ros*"]),
    install_requires=requirements("base"),
    package_data={
        "": ["*.cu", "*.json", "*.html", "*.msg", "*.xml", "py.typed"],
        "r2t2_ros.web": ["static/*", "static/css/*", "static/js/*", "static/js/*/*"],
    },
    extras_require={name: requirements(name) for name in ("cuda", "detector", "onnx", "test")},
    entry_points={"console_scripts": ["r2t2 = r2t2_ros.cli:main"]},
)

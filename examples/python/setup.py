"""Builds the package with CMake. To make it your own, change NAME and models.cpp."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

NAME = "pompcpp"


class BuildWithCMake(build_ext):  # type: ignore[misc]
    def build_extension(self, extension: Extension) -> None:
        package = Path(self.get_ext_fullpath(extension.name)).resolve().parent
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", str(len(os.sched_getaffinity(0))))
        with tempfile.TemporaryDirectory() as build:
            subprocess.run(["cmake", "-S", ".", "-B", build, f"-DPython_EXECUTABLE={sys.executable}"], check=True)
            subprocess.run(["cmake", "--build", build, "--parallel", jobs], check=True)
            subprocess.run(["cmake", "--install", build, "--prefix", str(package)], check=True)


setup(
    name=NAME,
    version="0.2.0",
    description="Partially observed Markov process models, written in C++",
    license="MIT",
    python_requires=">=3.9",
    install_requires=["numpy", "pandas"],
    packages=[],
    ext_modules=[Extension(f"{NAME}._front", sources=["models.cpp"])],
    cmdclass={"build_ext": BuildWithCMake},
)

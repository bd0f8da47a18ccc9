"""Builds the package with CMake. pyproject.toml says what it is."""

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
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", str(os.cpu_count() or 1))
        settings = [f"-DPython_EXECUTABLE={sys.executable}"]
        if sys.platform == "win32":
            # CMake would choose Visual Studio.
            settings += ["-G", "Ninja", "-DCMAKE_CXX_COMPILER=g++"]
        with tempfile.TemporaryDirectory() as build:
            subprocess.run(["cmake", "-S", ".", "-B", build, *settings], check=True)
            subprocess.run(["cmake", "--build", build, "--parallel", jobs], check=True)
            subprocess.run(["cmake", "--install", build, "--prefix", str(package)], check=True)


setup(
    packages=[],
    ext_modules=[Extension(f"{NAME}._front", sources=["models.cpp"])],
    cmdclass={"build_ext": BuildWithCMake},
)

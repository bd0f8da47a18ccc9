"""Compiling a user's model. The work is done by a CMake script, which R shares."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Union

from ._errors import InputError, hear

KIT = Path(__file__).parent / "kit"
FilePath = Union[str, "os.PathLike[str]"]


def run_compiler(file: Union[FilePath, None], code: str, sizes: Mapping[str, int]) -> tuple[str, str]:
    """The path of the library, and the model's whole text, with its own headers put in."""
    if shutil.which("cmake") is None:
        raise InputError("compiling a model needs cmake; install it")
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "library")
        text = Path(folder, "code")
        text.write_text(code, encoding="utf-8")
        source = f"-DCODE={text}" if file is None else f"-DSOURCE={Path(file).expanduser()}"
        listed = ",".join(f"{name}={size}" for name, size in sizes.items())
        command = ["cmake", source, f"-DOUTPUT={output}", f"-DSIZES={listed}", "-P", str(KIT / "compile-model.cmake")]
        ended = subprocess.run(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace"
        )
        if ended.returncode != 0 or not output.exists():
            raise InputError(ended.stdout.strip())
        if ended.stdout:
            hear("warning", ended.stdout.strip())
        whole = output.with_suffix(".source").read_text(encoding="utf-8", errors="replace")
        return output.read_text(encoding="utf-8").strip(), whole

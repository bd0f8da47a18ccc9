"""Compiling a user's model. The work is done by a CMake script, which R shares."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Optional, Union

from ._errors import InputError, hear
from ._model import KIT, Model


def compile_model(
    file: Union[str, "os.PathLike[str]", None] = None, *, code: Optional[str] = None, name: str = ""
) -> Model:
    """Compile a model that ends with POMP_EXPORT, unless it is unchanged. `name` chooses among several."""
    if (file is None) == (code is None):
        raise InputError("give either a `file` or its `code`")
    if shutil.which("cmake") is None:
        raise InputError("compiling a model needs cmake; install it")
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "library")
        text = Path(folder, "code")
        text.write_text(code or "", encoding="utf-8")
        source = f"-DCODE={text}" if file is None else f"-DSOURCE={Path(file).expanduser()}"
        command = ["cmake", source, f"-DOUTPUT={output}", "-P", str(KIT / "compile-model.cmake")]
        ended = subprocess.run(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace"
        )
        if ended.returncode != 0 or not output.exists():
            raise InputError(ended.stdout.strip())
        if ended.stdout:
            hear("warning", ended.stdout.strip())
        return Model(output.read_text().strip(), name)

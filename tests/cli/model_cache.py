"""The cache of models for R and Python, under a stand-in for the compiler that takes no time."""
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

scratch = tempfile.TemporaryDirectory()
here = Path(scratch.name)
cache = here / "my cache"
model = here / "model.hpp"
model.write_text("// A model.\n")

# What it makes names the processor that it was made for.
compiler = here / "compiler"
compiler.write_text("""#!/bin/sh
made_for=$PROCESSOR
for word; do
  case $word in -march=native) ;; -march=*) made_for=${word#*=} ;; esac
  [ "$last" = -o ] && out=$word
  last=$word
done
[ -z "$out" ] && echo "#define $made_for" && exit
echo "$made_for" >"$out"
echo "$out" >>"$0.log"
""")
compiler.chmod(0o755)


def install(name, stamp=1, processor=""):
    kit = here / name
    kit.mkdir(exist_ok=True)
    for script in ("compile-model", "model-text"):
        shutil.copy(Path(sys.argv[2], f"cmake/{script}.cmake"), kit)
    (kit / "settings.cmake").write_text(
        f"set(compiler [[{compiler}]])\nset(flags -march=native -DSTAMP={stamp})\nset(processor {processor})\n"
        "set(suffix .so)\n")
    return kit


def library_of(kit, processor="old"):
    line = ["cmake", f"-DSOURCE={model}", f"-DOUTPUT={here}/answer", "-P", kit / "compile-model.cmake"]
    done = subprocess.run(line, env={**os.environ, "POMP_CACHE": str(cache), "PROCESSOR": processor},
                          capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, ""), done.stderr
    return Path((here / "answer").read_text().strip())


def compilations():
    return len((here / "compiler.log").read_text().splitlines())


def age(library, days):
    then = time.time() - days * 86400
    for path in library.parent.iterdir():
        os.utime(path, (then, then))


def has_header(library):
    return (library.parent / "pomp.hpp.gch").exists()


# A whole library is used again, and a damaged one is built again, as is a damaged header.
kit = install("first")
library = library_of(kit)
assert library_of(kit) == library and compilations() == 2
for damage in ("", "ol", "odd\n"):
    library.write_text(damage)
    (library.parent / "pomp.hpp.gch").write_text("")
    assert library_of(kit).read_text() == "old\n" == (library.parent / "pomp.hpp.gch").read_text()

# Machines that share a home do not get each other's code, unless the package has fixed its processor.
assert library_of(kit, "new").read_text() == "new\n"
assert library_of(kit).read_text() == "old\n"
assert library_of(install("fixed", processor="-march=old"), "new").read_text() == "old\n"

# Installing anew leaves no header behind. The libraries follow after a month.
shutil.rmtree(cache)
replaced = [library_of(install("first", stamp)) for stamp in range(3)]
assert list(map(has_header, replaced)) == [False, False, True]
age(replaced[0], 31)
age(replaced[1], 29)
age(replaced[2], 400)

# Version 0.2 did not say whose a folder is. Its libraries stay, for the models that were saved.
released = library_of(install("released"))
(released.parent / "owner").unlink()
age(released, 300)
foreign = cache / ("a" * 40) / "pomp.hpp.gch"
foreign.parent.mkdir()
foreign.touch()
others = [library_of(install(f"other {i}")) for i in range(3)]
assert [each.exists() for each in (*replaced, released, foreign)] == [False, True, True, True, True]
assert [has_header(each) for each in (replaced[2], released, *others)] == [False, False, True, True, True]

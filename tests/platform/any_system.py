"""What a program must do alike on every system. The arguments start `sir`, through an emulator if need be."""
import os
import subprocess
import sys
import time
from pathlib import Path

SIR = sys.argv[1:]
OUTBREAK = ["--set", "Beta=15", "--set", "eta=0.06", "--seed", "1"]


def run(*words, status=0, given=b""):
    done = subprocess.run([*SIR, *words], capture_output=True, input=given)
    assert done.returncode == status, (done.returncode, done.stderr)
    return done


# Standard output, a pipe into standard input, and files with names beyond ASCII all carry the same bytes.
data = Path("data/Measles_Consett_1948.csv").read_bytes()
Path("麻疹 été.csv").write_bytes(data)
printed = run("simulate", *OUTBREAK).stdout
assert printed.count(b"\n") > 40 and b"\r" not in printed
assert run("simulate", *OUTBREAK, "--data", "/dev/stdin", given=data).stdout == printed
for out in ("résultat.csv", "résultat.csv", "結果.csv"):
    run("simulate", *OUTBREAK, "--data", "麻疹 été.csv", "--out", out)
    assert Path(out).read_bytes() == printed
assert "cannot read 不在.csv: No such file" in run("simulate", "--data", "不在.csv", status=2).stderr.decode()
assert b"is an input" in run("simulate", "--data", "麻疹 été.csv", "--out", "./麻疹 été.csv", status=2).stderr

# A search that is killed goes on to the same result, even if its last line was cut short.
SEARCH = ["mif2", "--set", "Beta=4", "--set", "mu_IR=2", "--set", "eta=0.6", "--set", "rho=0.06", "--seed", "1",
          "--rw-sd", "Beta=0.02", "--box", "Beta=3.5:4.5", "--starts", "12", "--iterations", "20", "--threads", "2"]
whole = run(*SEARCH).stdout
checkpoint = Path("探索.csv.checkpoint")
running = subprocess.Popen([*SIR, *SEARCH, "--out", "探索.csv"], stderr=subprocess.DEVNULL)
while not checkpoint.exists() or checkpoint.read_bytes().count(b"\n") < 4:
    assert running.poll() is None, "the search ended before it could be killed"
    time.sleep(0.005)
running.kill()
running.wait()
assert not Path("探索.csv").exists()
os.truncate(checkpoint, checkpoint.stat().st_size - 3)
run(*SEARCH, "--out", "探索.csv")
assert Path("探索.csv").read_bytes() == whole
assert not checkpoint.exists()

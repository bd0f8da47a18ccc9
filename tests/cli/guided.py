"""The guided filter through each command: that it is used, what is said, and what is refused."""
import sys
from pathlib import Path

sys.path.insert(0, sys.argv[2] + "/tests/support")
from cli import run, write  # noqa: E402

EXACT = -127.94
outbreak = ["--set", "Beta=15", "--set", "eta=0.06", "--seed", 1]
guided = ["--filter", "guided", "--particles", 200]

# The bootstrap filter's warning names a remedy that works.
assert "; or try --filter guided" in run("sir", "pfilter", *outbreak).warnings[0]
found = run("sir", "pfilter", *outbreak, *guided, "--strict")
assert abs(found.column("loglik")[0] - EXACT) < 0.2 and not found.said

first = run("sir", "pfilter", *outbreak, *guided, "--reps", 1).column("loglik")[0]
assert abs(sum(run("sir", "pfilter", *outbreak, *guided, "--conditional").column("cond.loglik")) - first) < 1e-9

still = ["--iterations", 1, "--rw-sd", "rho=1e-6"]
assert abs(run("sir", "mif2", *outbreak, *guided, *still).column("loglik")[0] - EXACT) < 0.2
profile = run("sir", "profile", *outbreak, *guided, *still, "--over", "k=10:11:2")
assert abs(profile.column("loglik")[0] - EXACT) < 0.2

# A forecast chooses it here and not at a fit, and what the user asks for is not remarked on.
forecast = ["forecast", "--horizon", 1, "--nsim", 10]
assert run("sir", *forecast, *outbreak).said == "by the guided filter\n"
assert not run("sir", *forecast, *outbreak, *guided).said
assert not run("sir", *forecast, "--set", "Beta=4", "--set", "mu_IR=2", "--set", "eta=0.6", "--set", "rho=0.06",
               "--seed", 1).said

assert "bootstrap, guided" in run("sir", "pfilter", "--filter", "kalman", status=2).said

# A checkpoint belongs to one filter.
search = ["mif2", *outbreak, *still, "--particles", 200, "--checkpoint", "search.checkpoint"]
run("sir", *search, "--filter", "guided")
assert "search.checkpoint" in run("sir", *search, status=2).said

small = write("small.csv", ["week", "reports"], [[1, 1], [2, 3], [3, 5]])
chains = ["pmcmc", "--data", small, "--set", "N=30", "--set", "eta=0.6", "--prior", "Beta=gamma:2:3", "--seed", 1,
          "--iterations", 20, "--warmup", 0, "--particles", 20, "--checkpoint", "chain.checkpoint"]
blind = run("sir", *chains, "--filter", "bootstrap")
saved = Path("chain.checkpoint").read_text()
steered = run("sir", *chains, "--filter", "guided")
assert ", bootstrap filter" in blind.said and ", guided filter" in steered.said
assert "had use for only 0 of" in steered.said and Path("chain.checkpoint").read_text().startswith(saved)
assert run("sir", *chains, "--filter", "bootstrap").out == blind.out
assert "uses no filter" in run("sir", *chains[:-2], "--probe", "mean", "--filter", "guided", status=2).said

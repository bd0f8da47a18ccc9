"""Intervals on a rough likelihood, a coarse step, failures inside the samplers, and the remedies of their doubts."""
import math
import re
import sys

sys.path.insert(0, sys.argv[2] + "/tests/support")
from cli import run, write  # noqa: E402


def warns(words, *command):
    done = run(*command)
    assert any(words in line for line in done.warnings), done.said
    return done


def quiet(*command):
    return run(*command, "--strict")


# The initial state is rounded, so the likelihood has stairs in eta. The profile runs from 21.56 to 28.16.
match = ["sir", "match", "--set", "Beta=15", "--set", "eta=0.06", "--estimate", "eta"]
fit = quiet(*match, "--estimate", "Beta")
assert abs(fit.column("Beta.lower")[0] - 21.56) < 0.1 and abs(fit.column("Beta.upper")[0] - 28.16) < 0.1, fit.out

pair = ["--data", write("pair.csv", ["time", "cases"], [(1, 61), (2, 37)]), "--set", "decay=0.5", "--set", "level=99"]
level = ["counts", "level"]
match = [*level, "match", *pair, "--estimate", "decay"]
warns("flat in some direction", *match, "--estimate", "level", "--to", 1)
# Remedy of flat_likelihood.
quiet(*match, "--to", 1)
warns("its ends are rough", *match, "--over", "level=20:420:5")
# Remedy of rough_interval.
quiet(*match, "--over", "level=50:200:7")

# A stay of 1 / 2 lasts (1 / 7) / (1 - exp(-2 / 7)) in daily steps.
town = ["sir", "describe", "--set", "Beta=1.9", "--set", "mu_IR=2", "--set", "eta=0.99", "--set", "N=1e6"]
stepped = 1.9 * 0.99 / 7 / -math.expm1(-2 / 7)
said = warns(f"a case makes {stepped:.3}", *town).said
# Remedy of coarse_step.
quiet(*town, *re.search(r"use (--dt \S+)", said).group(1).split())
for process in ("binomial", "gillespie", "ode"):
    assert "lengthen" not in quiet(*town, "--process", process).out
assert "a case makes 0.466" in quiet("sir", "describe").out

# A negative decay is a fault. The data put the posterior far from that, so only the warm-up of pmcmc meets it.
fall = ["--data", write("fall.csv", ["time", "cases"], [(1, 6065), (2, 3679)]), "--set", "level=1e4", "--seed", 1]
for sampler in (["abc", "--draws", 100, "--simulations", 3000], ["pmcmc", "--iterations", 500, "--warmup", 100]):
    said = warns("the model failed at", *level, *sampler, *fall, "--prior", "decay=uniform:-1:1").said
    assert "The first: flow X" in said, said
    # Remedy of model_faults.
    quiet(*level, *sampler, *fall, "--prior", "decay=uniform:0:1")

abc = [*level, "abc", *fall, "--prior", "decay=uniform:0:1", "--draws", 100, "--tolerance", 1]
warns("simulations ran out", *abc, "--simulations", 1000)
# Remedy of simulations_ran_out.
quiet(*abc, "--simulations", 100000)

reports = write("small.csv", ["week", "reports"], enumerate([1, 3, 5, 2, 1, 0], 1))
abc = ["sir", "abc", "--data", reports, "--set", "N=30", "--seed", 1, "--simulations", 30000]
for prior in ("Beta=uniform:0.5:10", "rho=uniform:0.1:1", "k=log-normal:0:2", "mu_IR=log-normal:0:2", "eta=beta:1:1"):
    abc += ["--prior", prior]
warns("are worth only", *abc, "--draws", 50)
# Remedy of few_effective_draws.
quiet(*abc, "--draws", 2000)

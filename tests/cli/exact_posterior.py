"""Derives the exact posterior of the small SIR of tests/bayes/samplers.cpp, and checks the figures used there.

It shares no code with the library. The likelihood is the forward algorithm's, over every state (S, I), and the
integrals are Gauss and Legendre's. Usage: exact_posterior.py PROGRAMS SOURCE
"""
import math
import re
import sys
from pathlib import Path

N, SUSCEPTIBLE, MU_IR, K, STEPS = 30, 18, 0.9, 4, 7
REPORTS = [1, 3, 5, 2, 1, 0]
BETA, RHO = (0.5, 10), (0.1, 1)
# In this order a state leads only to itself and to earlier ones.
STATES = [(s, i) for s in range(SUSCEPTIBLE + 1) for i in range(SUSCEPTIBLE + 2 - s)]
PLACE = {state: place for place, state in enumerate(STATES)}


def gauss_legendre(count, low, high):
    """Nodes, with weights that add up to 1."""
    for k in range(count):
        x = math.cos(math.pi * (k + 0.75) / (count + 0.5))
        for _ in range(8):
            before, value = 1, x
            for n in range(2, count + 1):
                before, value = value, ((2 * n - 1) * x * value - (n - 1) * before) / n
            slope = count * (x * value - before) / (x * x - 1)
            x -= value / slope
        yield low + (high - low) * (x + 1) / 2, 1 / ((1 - x * x) * slope * slope)


def leavers(count, rate):
    """The chance that 0, 1, ... of them leave in one step."""
    p = -math.expm1(-rate / STEPS)
    return [math.comb(count, k) * p**k * (1 - p) ** (count - k) for k in range(count + 1)]


def week(beta):
    """For each state, the chance of each state up to it, a week later."""
    moves = [
        [
            (PLACE[s - infected, i + infected - recovered], p * q)
            for infected, p in enumerate(leavers(s, beta * i / N))
            for recovered, q in enumerate(leavers(i, MU_IR))
            if p * q > 1e-12
        ]
        for s, i in STATES
    ]
    rows = [[0] * place + [1] for place in range(len(STATES))]
    for _ in range(STEPS):
        longer = [[0] * len(row) for row in rows]
        for row, own in zip(longer, moves):
            for to, chance in own:
                row[: to + 1] = [a + chance * b for a, b in zip(row, rows[to])]
        rows = longer
    return rows


def likelihood(rows, rho):
    """The week's recoveries are the fall in S + I, and its reports are negative binomial."""
    belief = {PLACE[SUSCEPTIBLE, 1]: 1}
    totals = [s + i for s, i in STATES]
    for y in REPORTS:
        means = [rho * recovered for recovered in range(SUSCEPTIBLE + 2)]
        fits = [math.comb(y + K - 1, y) * (K / (K + m)) ** K * (m / (K + m)) ** y for m in means]
        after = [0] * len(STATES)
        for at, weight in belief.items():
            after[: at + 1] = [a + weight * p * fits[totals[at] - n] for a, p, n in zip(after, rows[at], totals)]
        belief = {at: weight for at, weight in enumerate(after) if weight > 0}
    return sum(belief.values())


def posterior():
    """The means and sds of Beta and rho, and the log evidence."""
    points = []
    for beta, beta_weight in gauss_legendre(10, *BETA):
        rows = week(beta)
        for rho, rho_weight in gauss_legendre(8, *RHO):
            points.append((beta_weight * rho_weight * likelihood(rows, rho), beta, rho))
    evidence = sum(point[0] for point in points)
    moments = []
    for j in (1, 2):
        mean = sum(point[0] * point[j] for point in points) / evidence
        moments += [mean, math.sqrt(sum(point[0] * (point[j] - mean) ** 2 for point in points) / evidence)]
    return moments, math.log(evidence)


derived, log_evidence = posterior()
print("Beta {:.5g}, sd {:.5g}; rho {:.5g}, sd {:.5g}; log evidence {:.6g}".format(*derived, log_evidence))
source = (Path(sys.argv[2]) / "tests/bayes/samplers.cpp").read_text()
used = re.search(r"exact_moments\{(.*?)\}", source).group(1).split(",")
assert len(used) == len(derived)
for text, value in zip(used, derived):
    assert math.isclose(float(text), value, rel_tol=5e-4), f"the tests use {text}, but it is {value}"

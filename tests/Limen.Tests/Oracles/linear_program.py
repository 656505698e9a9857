"""Solves games as sparse linear programs with HiGHS, knowing nothing of Limen's algorithms.

Reads a JSON list of games on standard input. Each has response, slots, hitCost, detectionCost,
either weights or binomial, and either weight or budget. A budget may come with meanThreshold and
freeHits, and with mostGain to ask for the fewest false alarms at that gain. A table game has instead
table, a list of [weight, gain, loss], and ordered. Prints each one's value, which
is null if the constraints cannot be met, and its solving time.
"""
import json
import sys
import time

import numpy as np
from scipy import sparse, stats
from scipy.optimize import linprog

INFEASIBLE = 2


def solve_table(game):
    z, gain, loss = np.array(game["table"]).T
    n, z = len(z), z / z.sum()

    # The variables are each row's chance of a flag, then u.
    upper, limits = sparse.hstack([sparse.diags(-loss), -np.ones((n, 1))]), -gain
    if game["ordered"] and n > 1:
        rising = sparse.eye(n - 1, n + 1) - sparse.eye(n - 1, n + 1, k=1)
        upper, limits = sparse.vstack([upper, rising]), np.append(limits, np.zeros(n - 1))
    if "budget" in game:
        upper, limits = sparse.vstack([upper, np.append(z, 0)]), np.append(limits, game["budget"])

    cost, bounds = np.append(game.get("weight", 0) * z, 1), [(0, 1)] * n + [(None, None)]
    started = time.perf_counter()
    result = linprog(cost, A_ub=upper, b_ub=limits, bounds=bounds, method="highs")
    if not result.success:
        sys.exit(result.message)
    return {"value": result.fun, "seconds": time.perf_counter() - started}


def solve(game):
    if "table" in game:
        return solve_table(game)
    n, hit, detection = game["slots"], game["hitCost"], game["detectionCost"]
    hits = np.arange(n + 1)
    z = stats.binom.pmf(hits, n, game["binomial"]) if "binomial" in game else np.array(game["weights"], float)
    z = z / z.sum()

    # The variables are d(h) = Pr[T <= h], then under block the expected hits landed by h, then u.
    one = sparse.identity(n + 1, format="csr")
    before = sparse.eye(n + 1, k=-1, format="csr")
    spy_gain = sparse.csr_matrix(np.ones((n + 1, 1)))
    equalities = {}
    if game["response"] == "alert":
        rows = [[-detection * one, -spy_gain], [before - one, None]]
        limits = [-hit * hits, np.zeros(n + 1)]
        landed = 0
    else:
        rows = [[-detection * one, hit * one, -spy_gain], [before - one, None, None]]
        limits = [np.zeros(n + 1), np.zeros(n + 1)]
        landed = n + 1
        # Hit h lands unless the source was flagged at h - 1.
        equalities = {"A_eq": sparse.hstack([before, one - before, 0 * spy_gain]), "b_eq": np.minimum(hits, 1)}

    upper, limits = sparse.bmat(rows), np.concatenate(limits)
    false_alarms = np.concatenate([z, np.zeros(landed + 1)])
    cost = game.get("weight", 0) * false_alarms
    cost[-1] = 1
    if "budget" in game:
        upper, limits = sparse.vstack([upper, false_alarms]), np.append(limits, game["budget"])

    bounds = [(0, 1)] * (n + 1) + [(None, None)] * (landed + 1)
    if "meanThreshold" in game:
        # The mean threshold is the sum of 1 - d(h).
        flags = np.concatenate([np.ones(n + 1), np.zeros(landed + 1)])
        upper, limits = sparse.vstack([upper, -flags]), np.append(limits, game["meanThreshold"] - (n + 1))
    for hits_so_far in range(game.get("freeHits", -1) + 1):
        bounds[hits_so_far] = (0, 0)
    if "mostGain" in game:
        cost, bounds[-1] = false_alarms, (None, game["mostGain"])

    started = time.perf_counter()
    # Presolve can fail where only a face of the region is left.
    options = {"presolve": "mostGain" not in game}
    result = linprog(cost, A_ub=upper, b_ub=limits, bounds=bounds, method="highs", options=options, **equalities)
    if not result.success and result.status != INFEASIBLE:
        sys.exit(result.message)
    return {"value": result.fun if result.success else None, "seconds": time.perf_counter() - started}


json.dump([solve(game) for game in json.load(sys.stdin)], sys.stdout)

"""The lane kernel against a scalar float32 Numba loop: python benchmarks/kernel.py

Both do the same runs, to the same bits, and take turns formula by formula. Only useful
clause-steps count: those of a run that has not yet ended.
"""

import argparse
import os
import subprocess
import sys
from time import process_time

import numba
import numpy as np
from numpy.typing import NDArray

from sim import planted
from sim.kernel.compiling import cpu_features
from sim.kernel.integrator import width_for
from sim.layout import Layout
from sim.parameters import as_table
from sim.runs import Stop
from sim.solvers import load_solver

SIZE, CANDIDATES, CAP, TARGET = 100, 64, 2000, 6
DMM = load_solver("dmm")
Floats = NDArray[np.float32]


@numba.njit(error_model="numpy")
def scalar_run(literals: NDArray[np.uint32], start: Floats, row: Floats, cap: int) -> int:
    """One run of the paper's equations, written for speed: 3-SAT only, no signs, no branches.

    The passes over variables and memories are simple enough for LLVM to vectorise, and it may.
    """
    zero, half, one = np.float32(0), np.float32(0.5), np.float32(1)
    beta, gamma, zeta, dt0 = row[1], row[2], row[4], row[5]
    alpha, delta = row[0] * beta, row[3] * gamma
    N, M = len(start), len(literals) // 3
    v, ceiling = start.copy(), np.float32(1e4 * M)
    distance, push = np.empty(2 * N, np.float32), np.empty(2 * N, np.float32)
    xs, xl, cost = np.full(M, half), np.full(M, one), np.empty(M, np.float32)

    for step in range(cap):
        for n in range(N):
            distance[2 * n], distance[2 * n + 1] = half * (one - v[n]), half * (one + v[n])
        push[:] = zero
        worst = zero
        for m in range(M):
            a, b, c = literals[3 * m], literals[3 * m + 1], literals[3 * m + 2]
            da, db, dc = distance[a], distance[b], distance[c]
            C = cost[m] = lesser(lesser(da, db), dc)
            gradient, rigidity = xl[m] * xs[m], (one + zeta * xl[m]) * (one - xs[m]) * C
            push[a] += gradient * lesser(db, dc) + rigidity * np.float32(da == C)
            push[b] += gradient * lesser(da, dc) + rigidity * np.float32(db == C)
            push[c] += gradient * lesser(da, db) + rigidity * np.float32(dc == C)
            worst = greater(worst, C)
        if worst < half:
            return step

        fastest = zero
        for n in range(N):
            fastest = greater(fastest, abs(push[2 * n] - push[2 * n + 1]))
        dt = lesser(dt0 / (fastest + np.float32(1e-6)), np.float32(0.1))
        for n in range(N):
            v[n] = lesser(greater(v[n] + dt * (push[2 * n] - push[2 * n + 1]), -one), one)
        for m in range(M):
            C, decay = cost[m], alpha * (xl[m] - one)
            rate = (C - delta) * (alpha if delta <= C else decay)
            xs[m] = lesser(greater(xs[m] + dt * (beta * (C - gamma)), zero), one)
            xl[m] = lesser(greater(xl[m] + dt * rate, one), ceiling)
    return cap


# Numba's min and max spend instructions on NaN; these compile to one instruction each.
lesser = numba.njit(lambda a, b: b if b < a else a)
greater = numba.njit(lambda a, b: b if b > a else a)


def generation(count: int) -> Floats:
    """Candidates within a factor of two of the paper's, as in a search under way."""
    factors = 2 ** np.random.default_rng(0).uniform(-1, 1, (count, 3))
    rows = [{"beta": 79 * a, "zeta": 0.063 * b, "dt0": 0.5 * c} for a, b, c in factors]
    return as_table(DMM.parameters, rows)


def compare(label: str, layouts: list[Layout], table: Floats) -> float:
    caps = np.full(len(table), CAP)
    DMM.run(layouts[0], table, 0 * caps, Stop())
    scalar_run(layouts[0].literals, layouts[0].start, table[0], 0)
    scalar = lanes = work = 0.0
    for layout in layouts:
        began = process_time()
        expected = [scalar_run(layout.literals, layout.start, row, CAP) for row in table]
        between = process_time()
        steps = DMM.run(layout, table, caps, Stop()).steps
        scalar, lanes = scalar + between - began, lanes + process_time() - between
        if steps.tolist() != expected:
            sys.exit("the two loops disagree, so their times cannot be compared")
        work += steps.sum() * layout.n_triples
    print(f"{label:<16}{1e9 * scalar / work:>8.2f}{1e9 * lanes / work:>8.2f}{scalar / lanes:>8.2f}")
    return scalar / lanes


def call_cost(layout: Layout, table: Floats, calls: int = 2000) -> float:
    caps, stop = np.zeros(len(table), np.int64), Stop()
    began = process_time()
    for _ in range(calls):
        DMM.run(layout, table, caps, stop)
    return (process_time() - began) / calls


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--formulas", type=int, default=40)
    layouts = [DMM.prepare(planted(SIZE, i), i) for i in range(parser.parse_args().formulas)]
    features, width = cpu_features(), width_for(CANDIDATES)
    unit = "AVX-512" if "+avx512f" in features else "AVX2" if "+avx2" in features else "no AVX2"

    print(f"{unit}, {width} lanes, N = {SIZE}: ns per useful clause-step")
    print(f"{'':<16}{'scalar':>8}{'kernel':>8}{'ratio':>8}")
    ratio = compare(f"{CANDIDATES} candidates", layouts, generation(CANDIDATES))
    compare("full lanes", layouts, generation(1).repeat(width, axis=0))
    compare("single run", layouts, generation(1))
    print(f"a call that makes no step: {1e6 * call_cost(layouts[0], generation(width)):.0f} µs")
    print(f"{CANDIDATES} candidates: {ratio:.1f} times; the target with AVX-512 is {TARGET}\n")

    if unit == "AVX-512":
        sys.stdout.flush()
        avx2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma"}
        subprocess.run([sys.executable, *sys.argv], env=os.environ | avx2, check=True)


if __name__ == "__main__":
    main()

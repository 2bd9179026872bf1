"""The learners on one poisoned pool of log-concave rows, seen through an affine map.

The adversary poisons the pool in its own isotropic coordinates, knowing the target.
The learner gets the rows mixed, with spreads that differ ten-thousandfold, and in
units and origins of all sizes. In some cases the boundary is far from the centre.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

import halfspace as hs
from halfspace.adversary import Simulator
from halfspace.checks import Seed
from halfspace.search import Problem

from . import _results, _worst
from ._sweep import sweep

DIM, N_ROWS, RUNS = 10, 20_000, 10
#: learner, distribution, the boundary's distance from the centre, noise, eta
CASES = [
    ("learn_adaptive", "Gaussian", 0, "malicious", 0.01),
    ("learn_adaptive", "Gaussian", 0, "malicious", 0.03),
    ("learn_adaptive", "Gaussian", 0, "malicious", 0.1),
    ("learn_adaptive", "Gaussian", 0, "malicious", 0.15),
    ("learn_adaptive", "Gaussian", 0, "malicious", 0.2),
    ("learn_adaptive", "Gaussian", 1.3, "malicious", 0.03),
    ("learn_adaptive", "Laplace", 0, "malicious", 0.03),
    ("learn_adaptive", "Laplace", 0, "malicious", 0.2),
    ("learn_adaptive", "Laplace", 0.9, "malicious", 0.2),
    ("learn_adaptive", "Cube", 0.5, "malicious", 0.03),
    ("learn_adaptive", "Exponential", 0.5, "malicious", 0.05),
    ("learn_adaptive", "Exponential", 0.5, "malicious", 0.15),
    ("learn_adaptive", "Gaussian", 0, "nasty", 0.03),
    ("learn", "Gaussian", 0, "malicious", 0.03),
    ("learn", "Gaussian", 0, "malicious", 0.2),
    ("learn", "Gaussian", 1.3, "malicious", 0.03),
    ("learn_adaptive, as given", "Gaussian", 0, "malicious", 0.03),
]


@dataclass(frozen=True)
class OffCentre(hs.Distribution):
    """Rows whose centre is `distance` from the boundary of the "pair" target."""

    rows: hs.Distribution
    distance: float

    def sample(self, n: int, seed: Seed) -> np.ndarray:
        X = self.rows.sample(n, seed)
        X[:, :2] -= self.distance / np.sqrt(2)
        return X


def in_units(X: np.ndarray) -> np.ndarray:
    """One fixed, badly conditioned affine map."""
    rng = np.random.default_rng(0)
    first, second = np.linalg.qr(rng.standard_normal((2, DIM, DIM)))[0]
    mixed = X @ (first * np.geomspace(1, 1e-4, DIM) @ second)
    return (mixed + rng.normal(0, 20, DIM)) * np.geomspace(1e-3, 1e5, DIM)


@dataclass(frozen=True)
class ThroughTheMap:
    result: hs.Result

    def predict(self, X: np.ndarray) -> np.ndarray:
        return self.result.predict(in_units(X))


def learner(name: str, oracle: Simulator) -> ThroughTheMap | hs.Result:
    batch = oracle.sample(N_ROWS)
    if name == "learn_adaptive, as given":  # told the coordinates and the intercept
        return hs.learn_adaptive(hs.PoolOracle(batch.X, batch.y), whiten=False)
    pool = hs.PoolOracle(in_units(batch.X), batch.y)
    if name == "learn":
        return ThroughTheMap(hs.learn(pool, 2 * oracle.eta))
    return ThroughTheMap(hs.learn_adaptive(pool))


def problem(rows: str, distance: float, noise: str, eta: float) -> Problem:
    return Problem(OffCentre(DIM, getattr(hs, rows)(DIM), distance), noise, eta, "pair")


def reversing(eta: float) -> list[hs.Attack]:
    """Rows that, in heavy noise, can outweigh the pull of all the clean ones.

    They do harm only at a few distances, which a search one parameter at a time misses.
    """
    if eta < 0.1:
        return []
    found: list[hs.Attack] = []
    for distance in (1, 2, 4, 6, 8):
        found.append(hs.attacks.offset(distance))
        found += [hs.attacks.leverage(distance, tilt) for tilt in (0.5, 0.8, 1.5)]
    return found


def cell(name: str, rows: str, distance: float, noise: str, eta: float) -> _worst.Cell:
    setting = problem(rows, distance, noise, eta)
    far = reversing(eta)
    found = _worst.cell(partial(learner, name), setting, runs=RUNS, attacks=far)
    return {"learner": name, "off centre": distance} | found | {"distribution": rows}


if __name__ == "__main__":
    cells = sweep(cell, CASES, progress=True)
    _results.write("affine", {"rows": N_ROWS, "cells": cells})

"""How far a white-box attack raises the estimator's error, in units of its share eta.

Run ``python -m benchmarks.bound``. Each entry is one table and one search. The
labels come from a halfspace, exactly or after logistic noise.
"""

from itertools import product
from typing import Any

import numpy as np
from scipy import sparse

from . import _results
from ._classifiers import error, logistic, ours, sever
from ._poison import Data, worst_attack
from ._sweep import sweep

N, DIM, TRIES = 2000, 20, 30
#: By seed. The defaults were tuned on others, but two tables of 106 and 107 helped to
#: design the whitening.
NOISE = {seed: 0.1 if seed % 3 == 0 else 0.0 for seed in range(103, 112)}
SECRET_SEEDS = (1, 2, 3)  # of the estimator; the search sees only fits with another


def table(
    columns: str, positive: float, seed: int, noise: float = 0, n: int = N
) -> tuple[Data, Data]:
    """`n` training rows and ten times as many test rows, a share of them `positive`."""
    rng = np.random.default_rng(seed)
    X = rng.standard_normal((11 * n, DIM))
    X = np.exp(X) if columns == "log-normal" else X
    score = X @ rng.standard_normal(DIM)
    score += noise * score.std() * rng.logistic(size=len(X))
    y = np.where(score > np.quantile(score, 1 - positive), 1, -1)
    return (X[:n], y[:n]), (X[n:], y[n:])


def entry(columns: str, positive: float, eta: float, seed: int) -> dict[str, Any]:
    """Each learner's error on the clean table, and the worst that the search finds.

    The estimator then meets its worst poison again, with seeds that it kept secret.
    """
    train, test = table(columns, positive, seed, NOISE[seed])
    found: dict[str, Any] = {"columns": columns, "positive": positive, "eta": eta}
    worst = {}
    for fit in (ours, logistic):
        worst[fit] = worst_attack(fit, train, test, eta, seed, TRIES)
        found[fit.__name__] = [error(fit(*train), *test), worst[fit].error]
    again = [error(ours(*worst[ours].table, secret), *test) for secret in SECRET_SEEDS]
    return found | {"secret seed": np.mean(again), "seed": seed}


def fingerprint() -> list[float]:
    """Quick seeded results that change if the estimator, SEVER or the search does.

    Every stored result of the estimator carries them, and a test replays them.
    """
    train, test = table("log-normal", 0.2, 100, 0.1, n=400)
    fits = ours, sever(0.09)
    found = [worst_attack(fit, train, test, 0.09, 100, tries=2).error for fit in fits]
    rng = np.random.default_rng(100)
    words = sparse.csr_array(rng.poisson(0.05, (300, 600)))
    wide = ours(words, np.where(words @ rng.standard_normal(600) > 0, 1, -1))
    return [*found, *(float(np.linalg.norm(m.coef)) for m in (ours(*train), wide))]


if __name__ == "__main__":
    jobs = product(("Gaussian", "log-normal"), (0.5, 0.2), (0.03, 0.09), NOISE)
    entries = sweep(entry, list(jobs), progress=True)
    data = {"n": N, "dim": DIM, "fits": 3 * TRIES, "entries": entries}
    _results.write("bound", data | {"fingerprint": fingerprint()})

"""Record the installed release: ``python tests/releases/record.py FOLDER``.

It writes the public names with their arguments, and what a user might have stored.
"""

import dataclasses
import importlib
import inspect
import json
import pickle
import pkgutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.pipeline import make_pipeline

import halfspace as hs
from halfspace import attacks, tables
from halfspace.estimator import RobustHalfspaceClassifier
from halfspace.search import worst_case


def arguments(function):
    """Each parameter as "name: kind", with " = default" if that is a plain value."""
    found = []
    for p in inspect.signature(function).parameters.values():
        plain = isinstance(p.default, int | float | str | None)
        default = "" if p.default is p.empty else f" = {p.default if plain else '...'}"
        found.append(f"{p.name}: {p.kind.name.lower()}{default}")
    return found


def surface():
    """Every public import path, mapped to its arguments or to None."""
    names = [m.name for m in pkgutil.iter_modules(hs.__path__) if m.name[0] != "_"]
    found = {}
    for module in [hs, *(importlib.import_module(f"halfspace.{n}") for n in names)]:
        for name in getattr(module, "__all__", []):
            path, value = f"{module.__name__}:{name}", getattr(module, name)
            if inspect.isfunction(value):
                found[path] = arguments(value)
            elif inspect.isclass(value):
                found |= members(path, value)
            else:
                found[path] = None
    return found


def members(path, cls):
    ours = [c for c in cls.__mro__ if c.__module__.startswith("halfspace")]
    built = dataclasses.is_dataclass(cls) or any("__init__" in vars(c) for c in ours)
    found = {path: arguments(cls) if built and cls is not hs.Oracle else None}
    for name in sorted({n for c in ours for n in vars(c) if n[0] != "_"}):
        value = getattr(cls, name)
        if not name.startswith("set_"):  # scikit-learn generates those
            found[f"{path}.{name}"] = (
                arguments(value) if inspect.isfunction(value) else None
            )
    return found


def table():
    X = np.random.default_rng(0).standard_normal((600, 3))
    return X, hs.predict(X, [1, 2, 0])


def frame():
    """The table with gaps and a column of text, as `tables.read_csv` gives it."""
    X, y = table()
    rows = pd.DataFrame({"a": X[:, 0], "b": X[:, 1], "c": X[:, 2]})
    rows.loc[::25, "c"] = np.nan
    towns = np.resize(["Lyon", "Graz", "Cork"], len(y))
    rows["town"] = pd.Series(towns, dtype=object)
    return rows, np.where(y > 0, "yes", "no")


def mislabelled():
    """The table with its labels in words, and the first three of them wrong."""
    X, y = table()
    y[:3] *= -1
    return X, np.where(y > 0, "yes", "no")


def struck(attack):
    """The rows of two draws under `attack`, each times its label."""
    oracle = hs.NastyOracle(hs.Gaussian(4), [1, 2, 0, 1], 0.1, attack)
    band = hs.Band(np.full(4, 0.5), 0.5)
    batches = [oracle.sample(40), oracle.sample(40, band)]
    return np.vstack([batch.y[:, None] * batch.X for batch in batches])


def every_attack():
    """One of each kind that a user can build, or that a search can return."""
    near = attacks.cluster()
    found = [
        attacks.malicious_floor([1, 2, 1, 1]),
        attacks.floor(0.3),
        attacks.boundary_flips(),
        attacks.targeted_flips(),
        attacks.shepherd(0.1),
        attacks.erasing(near, aim="pull"),
        attacks.in_phases(attacks.anchored(near), [2]),
        attacks.ambush(attacks.at_the_target(near, 0.3), bluff=0.5, at=2),
    ]
    for name in attacks.__all__:
        family = getattr(attacks, name)
        for grid in getattr(family, "search_space", lambda eta: [])(0.1):
            found += [family(**{k: v[end] for k, v in grid.items()}) for end in (0, -1)]
    return found


def averaging(oracle):
    batch = oracle.sample(200)
    return batch.y @ batch.X


def stored():
    """What a user might have stored, and the answers that it must go on giving."""
    X, y = table()
    rows, words = frame()
    pool = hs.PoolOracle(X, y)
    result = hs.learn(pool, 0.1, max_labels=100)
    classifier = RobustHalfspaceClassifier(C=2.0, random_state=0).fit(*mislabelled())
    pipeline = make_pipeline(tables.encoder(), RobustHalfspaceClassifier())
    pipeline.fit(rows, words)
    certificate = hs.certify(hs.PoolOracle(X, y), [1, 2, 0.1], eta=0.01)
    report = worst_case(averaging, hs.Gaussian(4), eta=0.05, noise="nasty", runs=3)
    expected = {
        "w": result.w,
        "answers": result.predict(X),
        "suspects": [s.row for s in classifier.explain(*mislabelled()).suspects],
        "decisions": classifier.decision_function(X),
        "pipeline": pipeline.predict_proba(rows),
        "certificate": dataclasses.asdict(certificate),
        "errors": report.errors,
        "report": struck(report.attack),
        "attacks": [struck(attack) for attack in every_attack()],
    }
    return {
        "classifier": classifier,
        "result": result,
        "pool": pool,
        "known": pool.known,
        "pipeline": pipeline,
        "certificate": certificate,
        "report": report,
        "attacks": every_attack(),
        "expected": expected,
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    lines = (f"{json.dumps(k)}: {json.dumps(v)}" for k, v in surface().items())
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    (folder / "interface.json").write_text(text, encoding="utf-8")
    for name, value in stored().items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(value))

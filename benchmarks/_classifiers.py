"""The classifiers that the estimator is compared with, behind one interface."""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from sklearn.linear_model import LogisticRegression

from halfspace.estimator import RobustHalfspaceClassifier

from .sever import sever as _sever


class Model(NamedTuple):
    """A linear model in the table's units, and the weight it gave each training row."""

    coef: np.ndarray
    intercept: float
    trust: np.ndarray

    def decide(self, X: Any) -> np.ndarray:
        return X @ self.coef + self.intercept


Fit = Callable[[Any, np.ndarray], Model]


def as_model(fitted: Any, trust: np.ndarray) -> Model:
    """The `Model` of a fitted linear classifier."""
    return Model(fitted.coef_[0], float(fitted.intercept_[0]), trust)


def error(model: Model, X: Any, y: np.ndarray) -> float:
    """The share of the labels `y`, -1 or +1, that `model` gets wrong."""
    return float(np.mean((model.decide(X) > 0) != (y > 0)))


def ours(X: Any, y: np.ndarray, seed: int = 0) -> Model:
    """The estimator with its defaults, and a seed that an attacker may count on."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        fitted = RobustHalfspaceClassifier(random_state=seed).fit(X, y)
    return as_model(fitted, fitted.weights_)


def logistic(X: Any, y: np.ndarray) -> Model:
    """Logistic regression, with no defence."""
    return as_model(LogisticRegression(max_iter=1000).fit(X, y), np.ones(len(y)))


def cleanlab(X: Any, y: np.ndarray) -> Model:
    """Logistic regression, without the rows whose labels cleanlab doubts."""
    from cleanlab.classification import CleanLearning  # no chapter or test needs it

    cleaner = CleanLearning(
        LogisticRegression(max_iter=1000),
        seed=0,
        find_label_issues_kwargs={"n_jobs": 1},
    ).fit(X, (y > 0).astype(int))
    return as_model(cleaner.clf, 1.0 - cleaner.label_issues_mask)


def sever(rate: float, **options: Any) -> Fit:
    """SEVER, which must be told the `rate` of poison."""

    def fit(X: Any, y: np.ndarray) -> Model:
        fitted = _sever(X, y, rate, **options)
        return as_model(fitted, 1.0 * np.isin(np.arange(len(y)), fitted.kept_))

    return fit

"""A table and its labels, seen in coordinates that are close to isotropic."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse

from .. import checks, coordinates
from . import _tuning
from ._loss import Array, log_odds, n_scores


@dataclass(frozen=True)
class Axes:
    """The coordinates ``(X - mean) @ matrix`` of standardised rows."""

    mean: Array
    matrix: Any  # a whitening, or a sparse identity if the table is too wide for one
    variance: Array  # of each coordinate; under 1 where few rows use it
    ridge: Array  # how hard to penalise each coordinate, relative to the others


def plain_axes(n_columns: int) -> Axes:
    """The columns as they stand."""
    identity = sparse.eye_array(n_columns, format="csr")
    return Axes(np.zeros(n_columns), identity, np.ones(n_columns), np.ones(n_columns))


def find_axes(X: Any, dirty: float, rng: np.random.Generator) -> Axes:
    """Centre standardised rows robustly, and whiten them if that can be done."""
    n_rows, n_columns = X.shape
    if n_columns > min(_tuning.MAX_WHITENED, n_rows / _tuning.MIN_ROWS):
        near = _relative_lengths(X, dirty) <= _tuning.FAR
        return replace(plain_axes(n_columns), mean=X.T @ near / near.sum())

    X = X[np.sort(rng.permutation(n_rows)[: _tuning.SAMPLE])]
    # Among skewed columns the bulk can hold a long cluster, so length counts too.
    shortness = np.maximum(1, _relative_lengths(X, dirty)) ** -4
    weights = coordinates.bulk(X, rng) ** _tuning.SHUN * shortness
    mean, covariance = coordinates.moments(X, weights)
    matrix = coordinates.whitening(covariance)

    # The ridge is that of logistic regression on columns of variance 1. A rotation of
    # a whitening is a whitening too, so take the one that makes the ridge diagonal.
    column_variance = covariance.diagonal().clip(min=_tuning.RARE)
    penalties, rotation = np.linalg.eigh((matrix.T * column_variance) @ matrix)
    matrix = matrix @ rotation
    variance = np.vecdot(matrix.T, matrix.T @ covariance).clip(min=_tuning.FAINT)
    ridge = penalties / (1 + _tuning.FAINT * penalties)
    return Axes(mean, matrix, variance, ridge)


def _relative_lengths(X: Any, dirty: float) -> Array:
    """Each row's length, in multiples of the longest that is sure to be honest."""
    lengths = coordinates.lengths_over_usual(X)
    if not lengths.any():
        return lengths
    return lengths / np.quantile(lengths[lengths > 0], 1 - _removable_share(dirty))


def _removable_share(dirty: float) -> float:
    return min(0.5, _tuning.OVERSHOOT * dirty)


class Rows:
    """The rows `X` in the coordinates `axes`. They are never formed, so a sparse X
    stays sparse.
    """

    def __init__(self, X: Any, axes: Axes) -> None:
        self.X = X
        self.axes = axes
        self._transposed = X.T  # these take time if sparse, so they are made once
        self._transposed_matrix = axes.matrix.T

    def __matmul__(self, w: Array) -> Array:
        coef = self.axes.matrix @ w
        return self.X @ coef - self.axes.mean @ coef

    def combine(self, weights: Array) -> Array:
        """The sum of the rows, weighted by `weights` or by each of its columns."""
        centres = np.multiply.outer(self.axes.mean, weights.sum(axis=0))
        return self._transposed_matrix @ (self._transposed @ weights - centres)

    def take(self, positions: Array) -> "Rows":
        """The rows at these positions."""
        return Rows(self.X[positions], self.axes)

    @cached_property
    def sizes(self) -> Array:
        """Each row's squared length."""
        X, mean, matrix = self.X, self.axes.mean, self.axes.matrix
        if sparse.issparse(matrix):
            uncentred = (X * X).sum(axis=1)
            return np.maximum(uncentred - 2 * (X @ mean) + mean @ mean, 0)
        sizes = np.empty(X.shape[0])
        for block in checks.row_blocks(*X.shape):
            whitened = X[block] @ matrix
            whitened -= mean @ matrix
            sizes[block] = np.vecdot(whitened, whitened)
        return sizes


@dataclass(frozen=True)
class Table:
    """Rows, and what the user said about them.

    A model of a table is an array with a row for each coordinate, a last row of
    intercepts, and a column for each score.
    """

    rows: Rows
    labels: Array  # the position of each row's class
    n_classes: int
    votes: Array  # each row's weight; 1 on average in every class
    vouched: Array  # mask of the rows that keep their full weight
    dirty: float  # the bound on the dirty share

    def __len__(self) -> int:
        return len(self.labels)

    def take(self, positions: Array) -> Self:
        """The rows at these ascending positions, in the same coordinates."""
        if len(positions) == len(self):
            return self
        return replace(
            self,
            rows=self.rows.take(positions),
            labels=self.labels[positions],
            votes=self.votes[positions],
            vouched=self.vouched[positions],
        )

    def blank_model(self) -> Array:
        """The model that gives every class the same score."""
        return np.zeros((self.n_columns + 1, n_scores(self.n_classes)))

    def scores(self, w: Array) -> Array:
        """Each row's scores under the model `w`."""
        return self.rows @ w[:-1] + w[-1]

    def margins(self, w: Array) -> Array:
        """The log-odds that the model `w` gives to each row's label."""
        margins, _ = log_odds(self.scores(w), self.labels)
        return margins

    def most_blamed(self, blame: Array, counts: Array) -> Array:
        """Mask of the rows of most `blame`: from each class, as many as its count."""
        blamed = np.zeros(len(self), bool)
        for label, count in enumerate(counts):
            members = np.flatnonzero(self.labels == label)
            worst_first = np.argsort(-blame[members], kind="stable")
            blamed[members[worst_first[: int(count)]]] = True
        return blamed

    @property
    def n_columns(self) -> int:
        """The number of coordinates."""
        return self.rows.X.shape[1]

    @property
    def is_wide(self) -> bool:
        """Whether there are so few rows a column that a fit can get them all right."""
        return len(self) < _tuning.MIN_ROWS * self.n_columns

    @cached_property
    def class_sizes(self) -> Array:
        """The number of rows in each class."""
        return np.bincount(self.labels, minlength=self.n_classes)

    @cached_property
    def live(self) -> Array:
        """Mask of the rows that are not blank; blank ones show nothing of spread."""
        live = (self.rows.X != 0).sum(axis=1) > 0
        return live if live.any() else ~live

    @cached_property
    def typical(self) -> float:
        """The squared length of a longish row: about d, for isotropic rows."""
        return float(np.quantile(self.rows.sizes[self.live], _tuning.TYPICAL)) or 1.0

    @property
    def share(self) -> float:
        """Of the rows, the most that one test may remove."""
        return _removable_share(self.dirty)

    @cached_property
    def doubt(self) -> Array:
        """For each row, the probability under which its label is more likely false.

        It is in proportion to the class, since a rare label is often improbable.
        """
        class_share = self.class_sizes[self.labels] / len(self)
        return _tuning.DOUBT * self.dirty * class_share * ~self.vouched

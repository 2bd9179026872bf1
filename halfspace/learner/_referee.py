"""Ours: on a real table, a count of mistakes has the last word on each phase.

A hinge fit can stray where the rows are not log-concave, and it misplaces the boundary
when one class is rare. In a count each row has one vote, however far out it lies, so
a share eta of dirty rows can sway it by about eta of error and no more.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from ..outliers import second_moment
from ..result import Labelled

#: Counts of mistakes differ by chance if they are within this many square roots of
#: the smaller. Lower overfits a small table; higher leaves a rare class short.
_CHANCE = 1.5
#: A band must hold this share of the draw for rivals to be judged in it. Lower lets
#: a rival win there and fail outside; higher leaves only the first phase's few labels.
_WIDE = 0.75
_LABELS_PER_COLUMN = 10  # with fewer, a rival could win by overfitting
#: A first fit that gets this share of the labels wrong says little about where the
#: poison is. Lower spends time on fits that the other rivals would mend.
_POOR = 0.2
#: The directions of this many rows are then tried. Fewer are quicker, and more often
#: include no dirty row.
_STARTS = 30
_FOLLOWERS = 2  # rivals that each follow the last one's mistakes: one can fall short
_CLOSE = 0.25  # of the rows' spread: wider blames rows that do not hold the boundary
_KEPT = 0.75  # of the rows: more leave heavy poison in, fewer make a rival noisy
_STEPS = 6  # of a rival's fit: fewer leave it less exact than the fit that it faces


class Halfspace(NamedTuple):
    """The rows x with ``w . x + intercept > 0``."""

    w: np.ndarray
    intercept: float

    def wrong(self, T: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Mask of the rows whose labels it gets wrong."""
        return y * (T @ self.w + self.intercept) <= 0


def refereed(labelled: Labelled, new: Halfspace, last: Halfspace | None) -> Halfspace:
    """The `new` halfspace with its intercept mended, unless another does better."""
    T, y, shares = labelled
    n_labels, dim = T.shape

    def mistakes(halfspace: Halfspace) -> int:
        return int(halfspace.wrong(T, y).sum())

    best = _mended(T, y, new)
    if last is not None:
        best = min(best, last, key=mistakes)
    if shares.sum() < _WIDE or n_labels < _LABELS_PER_COLUMN * dim:
        return best

    lost = last is None and mistakes(best) >= _POOR * n_labels
    rival = min(_rivals(T, y, best, lost), key=mistakes)
    saved = mistakes(best) - mistakes(rival)
    by_luck = np.sqrt(mistakes(best))
    by_overfitting = dim / 2
    return rival if saved > by_luck + by_overfitting and rival.w.any() else best


def _rivals(
    T: np.ndarray, y: np.ndarray, fit: Halfspace, lost: bool
) -> list[Halfspace]:
    """Fits that each leave out the rows that could be holding `fit` in place.

    The whitening absorbs part of the poison's variance, so Algorithm 2 may let it
    through. A fit that obeys it is then a trap: a step towards the target loses all
    the poison's votes at once, and wins back the clean ones only by degrees.
    """
    suspects = [fit.w]
    if lost:
        suspects += [_where_classes_differ_in_spread(T, y), *T[:_STARTS]]
    rivals = [_fit_without(T, y, _distances(T, suspect)) for suspect in suspects]
    for blame in (_far_along_the_pull, _resisting):
        rival = fit
        for _ in range(_FOLLOWERS):
            rival = _fit_without(T, y, blame(T, y, rival))
            rivals.append(rival)
    return rivals


def _where_classes_differ_in_spread(T: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Far poison that cancels the gap between the classes' means still shows here."""
    centred = T - T.mean(axis=0)
    gaps, directions = np.linalg.eigh((centred.T * (y - y.mean())) @ centred)
    return directions[:, np.abs(gaps).argmax()]


def _distances(T: np.ndarray, direction: np.ndarray) -> np.ndarray:
    heights = T @ direction
    return np.abs(heights - np.median(heights))


def _pull(T: np.ndarray, y: np.ndarray, fit: Halfspace) -> np.ndarray:
    """The way in which the rows that `fit` gets wrong would turn it."""
    pulls = y * fit.wrong(T, y)
    return pulls @ T - pulls.sum() * T.mean(axis=0)


def _far_along_the_pull(T: np.ndarray, y: np.ndarray, fit: Halfspace) -> np.ndarray:
    """Blame for far poison: something holds the fit, or it would give way."""
    return _distances(T, _pull(T, y, fit))


def _resisting(T: np.ndarray, y: np.ndarray, fit: Halfspace) -> np.ndarray:
    """Blame for near poison: how hard each row pulls against the mistakes."""
    pull = _pull(T, y, fit)
    turn = pull - (pull @ fit.w) * fit.w
    heights = T @ fit.w + fit.intercept
    closeness = expit(-y * heights / (_CLOSE * heights.std() + 1e-100))
    along = T @ turn
    return -closeness * y * (along - along.mean())


def _fit_without(T: np.ndarray, y: np.ndarray, blame: np.ndarray) -> Halfspace:
    """Logistic regression, by Newton's method, on the rows of least `blame`."""
    kept = blame <= np.quantile(blame, _KEPT)
    pulls = np.column_stack([T[kept], np.ones(kept.sum())])
    pulls *= y[kept, None]
    v = np.zeros(pulls.shape[1])
    for _ in range(_STEPS):
        doubts = expit(-(pulls @ v))
        curvature = second_moment(pulls, doubts * (1 - doubts)) * len(pulls)
        v += np.linalg.solve(curvature + np.eye(len(v)), doubts @ pulls - v)
    v /= np.linalg.norm(v[:-1]) + 1e-100
    return _mended(T, y, Halfspace(v[:-1], v[-1]))


def _mended(T: np.ndarray, y: np.ndarray, halfspace: Halfspace) -> Halfspace:
    """The `halfspace`, unless another intercept makes clearly fewer mistakes."""
    levels, level_of = np.unique(T @ halfspace.w, return_inverse=True)
    edges = np.concatenate([levels[:1] - 1e-6, levels, levels[-1:] + 1e-6])
    boundaries = (edges[:-1] + edges[1:]) / 2
    # Raising the boundary past a level loses its positives, and wins its negatives.
    changes = np.bincount(level_of, weights=y)
    mistakes = np.sum(y < 0) + np.append(0, changes.cumsum())

    allowed = mistakes.min() + _CHANCE * np.sqrt(mistakes.min())
    if halfspace.wrong(T, y).sum() <= allowed:
        return halfspace
    good = boundaries[mistakes <= allowed]
    return Halfspace(halfspace.w, -float(good[len(good) // 2]))

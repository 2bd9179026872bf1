"""Rival fits, in case poison has captured the first, and a referee between them.

Each rival starts without the rows that might have done the capturing, and then
descends a smoothed count of mistakes on all the rows. The referee is that count,
which a share eta of poison can sway by at most eta.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import expit
from sklearn.metrics import roc_auc_score

from . import _tuning
from ._loss import Array, answers, belief, bounded_loss, leanings, log_odds
from ._solver import Solver
from ._table import Table
from ._trust import nearness


@dataclass(frozen=True)
class Contest:
    """A table, and how much its rows count in the rivals' fits and with the referee."""

    table: Table
    solver: Solver
    weights: Array
    votes: Array

    def mistakes(self, w: Array) -> float:
        """The votes of the rows that the model `w` gets wrong."""
        return self.votes @ (answers(self.table.scores(w)) != self.table.labels)

    def best_rival(self, w: Array) -> Array:
        """Of `w` and its rivals, the model that makes the fewest mistakes."""
        table = self.table
        # A tight cluster is in the longer half of its class, or in the shorter.
        halves = table.class_sizes / 2
        rivals = [
            self._fit_without(side * table.rows.sizes, halves) for side in (1, -1)
        ]
        best = min(w, *rivals, key=self.mistakes)
        most = np.minimum(table.share * len(table), halves)
        for part, side in product(_tuning.RIVAL_PARTS, (1, -1)):
            rival = self._fit_without(side * self._resistance(best), part * most)
            best = min(best, rival, key=self.mistakes)
        return best

    def beats(self, rival: Array, w: Array) -> bool:
        """Whether `rival` saves more mistakes than chance would, and ranks as well.

        On a clean table whose boundary is curved, a rival can save mistakes by
        giving up on a whole region. That shows in how it ranks the rows. But poison
        can spoil a ranking too, so a rival that saves very many wins regardless.
        """
        table = self.table
        wrong = answers(table.scores(w)) != table.labels
        by_luck = np.sqrt(table.votes**2 @ wrong)
        n_parameters = table.n_columns * (table.n_classes - 1)
        by_overfitting = _tuning.OVERFIT * n_parameters
        saved = self.mistakes(w) - self.mistakes(rival)
        if saved <= max(by_luck, by_overfitting):
            return False
        if saved - by_overfitting > _tuning.DECISIVE * self.mistakes(w):
            return True
        margins = table.margins(self.calibrate(rival))
        believed = self.weights * table.votes * belief(margins, table.doubt)
        lost = _ranking(table, w, believed) - _ranking(table, rival, believed)
        return lost <= _tuning.RANKING

    def sharpen(self, w: Array) -> Array:
        """Descend a sharp, smoothed count of mistakes from `w`."""
        solver = replace(self.solver, ridge=self.solver.ridge / _tuning.SHARPER)
        return solver.descend(self.table, self.weights, self._full_doubt(), w).w

    def calibrate(self, w: Array) -> Array:
        """The boundary of `w`, at the length that gives the best probabilities."""
        table = self.table
        scores = table.scores(w)

        def loss(length: float) -> float:
            margins, _ = log_odds(length * scores, table.labels)
            losses, _ = bounded_loss(margins, table.doubt)
            return (self.weights * table.votes) @ losses

        return w * minimize_scalar(loss, bounds=(0, 2)).x

    def _fit_without(self, blame: Array, counts: Array) -> Array:
        """A rival that starts without the `counts` most blamed rows of each class."""
        table = self.table
        weights = self.weights * ~table.most_blamed(blame, counts)
        # With even classes, the start cannot be one that gives every row one answer.
        even = len(table) / table.n_classes / table.class_sizes[table.labels]
        w = table.blank_model()
        w = self.solver.descend(table, weights * even, table.doubt, w).w
        w = self.solver.descend(table, weights, self._full_doubt(), w).w
        return self.sharpen(w)

    def _resistance(self, w: Array) -> Array:
        """How hard each row near the boundary of `w` pulls against its mistakes."""
        table = self.table
        scores = table.scores(w)
        margins, slopes = log_odds(scores, table.labels)
        wrong = self.weights * table.votes * (margins < 0)
        mend = table.rows.combine(wrong[:, None] * slopes)
        normal = table.rows.combine(self.weights[:, None] * scores)
        turn = mend - normal * np.vdot(mend, normal) / (np.sum(normal**2) + 1e-300)
        width = _tuning.RIVAL_BAND * np.std(scores) + 1e-300
        return -expit(-margins / width) * np.vecdot(slopes, table.rows @ turn)

    def _full_doubt(self) -> Array:
        return 1.0 * ~self.table.vouched


def contest(table: Table, solver: Solver, filtered: Array) -> Contest:
    """The contest on a table whose filter gave the weights `filtered`.

    The filter may have erred or served the poison. So its verdict binds only long
    rows, and none at all if it took more than could be dirty.
    """
    if 1 - filtered.mean() > table.dirty:
        filtered = nearness(table, _tuning.FAR)
    weights = np.maximum(filtered, nearness(table, _tuning.LONG))
    discounted = weights - _tuning.DISCOUNT * (weights - filtered)
    return Contest(table, solver, weights, table.votes * discounted)


def _ranking(table: Table, w: Array, weights: Array) -> float:
    """The weighted AUC of each class against the rest, averaged over the classes."""
    areas = [
        roc_auc_score(table.labels == label, leaning, sample_weight=weights)
        for label, leaning in enumerate(leanings(table.scores(w)).T)
    ]
    return float(np.mean(areas))

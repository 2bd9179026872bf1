"""Rank the rows of a fitted table for inspection.

A row is suspect if the model contradicts its label, if the filter faded it for its
place, or if it is one of a group that the model agrees with only because it was
fitted to that group. A backdoor is of the third kind, and so is an honest category.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from . import _tuning
from ._fit import Fit
from ._groups import like_rows
from ._loss import Array, log_odds
from ._solver import Solver
from ._table import Rows, Table, plain_axes
from ._trust import nearness


@dataclass(frozen=True)
class SelfTaught:
    """Groups of rows whose labels the model has learned from those rows alone."""

    groups: list[Array]
    wary: Array  # a model that was fitted without them


def suspicion(table: Table, found: Fit, self_taught: SelfTaught) -> Array:
    """For each row, the log-odds against its label, or a like score for its place."""
    margins = table.margins(found.w)
    # A skewed column's tail is often faded and then pardoned. Only its end is odd.
    pardoned = found.trust * nearness(table, _tuning.LONG) ** 2
    in_place = np.maximum(found.filtered, pardoned)
    for_place = _tuning.PLACE * (1 - in_place) - in_place * margins
    scores = np.maximum(-margins, for_place)
    wary_margins = table.margins(self_taught.wary)
    for group in self_taught.groups:
        scores[group] = np.maximum(scores[group], -wary_margins[group])
    return scores


def find_self_taught(
    table: Table, sampled: Array, solver: Solver, found: Fit
) -> SelfTaught:
    """Fit without the unusual rows, and see which of them are then contradicted."""
    margins, slopes = log_odds(table.scores(found.w), table.labels)
    coef = table.rows.axes.matrix @ found.w[:-1]
    reliance = _reliance_on_a_rare_column(table, coef, slopes)
    counts = table.class_sizes * table.dirty
    unusual = table.most_blamed(table.rows.sizes, counts)
    unusual |= table.most_blamed(reliance, counts) & (reliance > 0)
    unusual &= ~table.vouched

    sample = table.take(sampled)
    weights = (found.trust * ~unusual)[sampled]
    wary = solver.descend(sample, weights, sample.doubt, sample.blank_model()).w
    contradicted = table.margins(wary) < -_tuning.WORTH_A_LOOK
    rescued = np.flatnonzero(unusual & contradicted & (margins > 0))

    # Rows belong together if the same columns rescued them, whatever else they hold.
    learned = table.rows.axes.matrix @ (found.w - wary)[:-1]
    rescue = support(table.rows.X[rescued], learned, slopes[rescued])
    groups = like_rows(Rows(rescue, plain_axes(table.n_columns)), table.labels[rescued])
    large = [rescued[group] for group in groups if len(group) >= _tuning.GROUP]
    return SelfTaught(large, wary)


def support(X: Any, coef: Array, slopes: Array) -> sparse.csr_array:
    """What each entry of `X` adds to its row's margin, where that is positive."""
    entries = sparse.coo_array(X)
    effects = np.zeros(entries.nnz)
    for score in range(coef.shape[1]):
        effects += coef[entries.col, score] * slopes[entries.row, score]
    entries.data = np.maximum(entries.data * effects, 0)
    return entries.tocsr()


def _reliance_on_a_rare_column(table: Table, coef: Array, slopes: Array) -> Array:
    """The most that each row's margin gains from a column that poison could fill."""
    X = table.rows.X
    rare = np.flatnonzero((X != 0).sum(axis=0) <= table.dirty * len(table))
    if len(rare) == 0:
        return np.zeros(len(table))
    return support(X[:, rare], coef[rare], slopes).max(axis=1).toarray()

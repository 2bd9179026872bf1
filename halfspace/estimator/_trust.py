"""Weights from where the rows lie: too far out, or too many in one direction.

The second is soft outlier removal, after the paper's Algorithm 2. That knows what
variance clean rows have; here the cap has to be read from the table itself.
"""

import numpy as np
from scipy.linalg import eigh

from ..coordinates import unit
from ..outliers import fade
from . import _tuning
from ._loss import Array, leanings
from ._table import Rows, Table

Rng = np.random.Generator


def nearness(table: Table, reach: float) -> Array:
    """1 for rows within `reach` times the length of a long row, and less beyond."""
    long_size = np.quantile(table.rows.sizes[table.live], 1 - table.share)
    # A rare class may be far from everything else and still be real.
    class_medians = np.array(
        [np.median(table.rows.sizes[table.labels == k]) for k in range(table.n_classes)]
    )
    usual_size = np.maximum(long_size, class_medians[table.labels])
    weights = taper(table.rows.sizes, reach**2 * usual_size) ** 2
    return np.maximum(weights, table.vouched)


def screen(table: Table, w: Array, rng: Rng) -> Array:
    """Each row's weight in [0, 1], for a filter that looks near the boundary of `w`.

    The weights start afresh, so a row that an early, rough fit wronged is restored.
    """
    n_rows = len(table)
    class_odds = leanings(table.scores(w))
    weights = nearness(table, _tuning.FAR)
    for label, n_members in enumerate(table.class_sizes):
        members = table.labels == label
        leaning = class_odds[:, label]
        band = np.clip(_tuning.SUSPECT - leaning, 0, 1) * (members & ~table.vouched)
        # Taking more than half of the smaller side would tip the balance.
        budget = min(table.share * n_rows, n_members / 2, (n_rows - n_members) / 2)
        weights = _fade_crowds(table, weights, members, leaning, band, budget, rng)
    return weights


def _fade_crowds(
    table: Table,
    weights: Array,
    members: Array,
    leaning: Array,
    band: Array,
    budget: float,
    rng: Rng,
) -> Array:
    """Fade one class's rows in the `band`, by at most `budget` in all, until they
    vary in no direction much more than the class or the whole table does.

    `members` is the class's mask, and `leaning` every row's log-odds of belonging.
    """
    suspects = np.flatnonzero(band * weights)
    depth = band[suspects]
    kept = weights[suspects]
    floor = kept.sum() - budget

    # Long rows are shortened, so that it takes several rows to raise the alarm.
    shrink = taper(table.rows.sizes, table.typical * _tuning.LONGEST)
    normal = table.rows.combine(weights * leaning)  # about normal to the boundary
    suspect_rows = table.rows.take(suspects)
    basis = _directions(suspect_rows, depth * kept * shrink[suspects], normal, rng)
    projected = (table.rows @ basis) * np.sqrt(shrink)[:, None]
    usual = _second_moment(projected, weights * table.live) / (weights @ table.live)
    crowd = projected[suspects]
    crowd[:, 0] /= _distance_to_band(leaning)
    sizes = np.minimum(table.rows.sizes[suspects], table.typical)

    for _ in range(_tuning.DIRECTIONS):
        mass = kept @ depth
        allowed = mass * usual + table.typical * np.eye(len(usual))
        _, vectors = eigh(_second_moment(crowd, kept * depth), allowed)
        direction = unit(vectors[:, -1])
        blame = depth * (crowd @ direction) ** 2
        total = kept @ blame
        if total <= 1e-9 or kept.sum() <= floor + 1e-6:
            break
        squares = (projected @ direction) ** 2
        variance = max(
            _clipped_mean(squares[table.live], budget),
            _clipped_mean(squares[table.live & members], budget),
        )
        # n isotropic rows of squared length d reach about (sqrt(n) + sqrt(d))^2.
        size = (kept * blame) @ sizes / total
        cap = (np.sqrt(mass * variance) + np.sqrt(size)) ** 2
        if total <= _tuning.ALARM * cap:
            break
        kept, _ = fade(kept, blame, _tuning.RELIEF * cap, floor, focus=2)

    faded = weights.copy()
    faded[suspects] = kept
    return faded


def _distance_to_band(leaning: Array) -> float:
    """How far along the normal a row of the band lies, in standard deviations.

    A common class has only its tail in the band, and that is no sign of poison.
    """
    band_edge = _tuning.SUSPECT - 0.5
    gap = max(0, leaning.mean() - band_edge) / (leaning.std() + 1e-12)
    return np.hypot(1, gap)


def _directions(rows: Rows, weights: Array, first: Array, rng: Rng) -> Array:
    """Orthonormal columns that span `first` and the rows' directions of most variance.

    This is Lanczos' method, started near the rows' combined pull.
    """
    basis = _extended(np.zeros((len(first), 0)), first)
    heights = rng.uniform(0.5, 1.5, len(weights))
    for _ in range(_tuning.DIRECTIONS):
        larger = _extended(basis, rows.combine(weights * heights))
        if larger is basis:
            break
        basis = larger
        heights = rows @ basis[:, -1]
    return basis if basis.size else np.eye(len(first), 1)


def _extended(basis: Array, vector: Array) -> Array:
    """An orthonormal `basis` that also spans `vector`; the same one if it does."""
    new = vector - basis @ (vector @ basis)
    if new @ new <= 1e-12 * (vector @ vector):
        return basis
    return np.column_stack([basis, unit(new)])


def _second_moment(rows: Array, weights: Array) -> Array:
    return (rows.T * weights) @ rows


def taper(values: Array, limit: Array | float) -> Array:
    """1 up to `limit`, and ``limit / values`` beyond it."""
    return (limit + 1e-12) / np.maximum(values, limit + 1e-12)


def _clipped_mean(values: Array, count: float) -> float:
    """The mean, once the highest `count` (at most half) are cut down to the rest."""
    rank = max(len(values) // 2, len(values) - 1 - int(count))
    if rank == 0:
        return 0.0
    ceiling = np.partition(values, rank)[rank]
    return np.minimum(values, ceiling).mean()

"""Rescale vectors by their lengths, with no fault at a length of zero."""

import numpy as np


def unit(vectors: np.ndarray) -> np.ndarray:
    """A vector, or each column of a matrix, with length 1. Zeros stay zero."""
    axis = 0 if vectors.ndim == 2 else None
    return vectors / (np.linalg.norm(vectors, axis=axis) + 1e-100)


def shortening(rows: np.ndarray) -> np.ndarray:
    """For each row, the factor that makes it no longer than the median row."""
    lengths = np.linalg.norm(rows, axis=1) + 1e-12
    return np.minimum(1, np.median(lengths) / lengths)

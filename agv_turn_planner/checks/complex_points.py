"""Masks, and points held as complex numbers, which numpy can sort and turn."""

from typing import TypeAlias

import numpy as np
import numpy.typing as npt

from ..common.geometry import Floats, Ints

Mask: TypeAlias = 'npt.NDArray[np.bool_]'
Complexes: TypeAlias = 'npt.NDArray[np.complex128]'


def marked(indices: Ints, size: int) -> Mask:
    """Return a mask that is true at these indices."""
    mask = np.zeros(size, bool)
    mask[indices] = True
    return mask


def as_complex(rows: Floats) -> Complexes:
    """Return rows of (x, y) as x + y j."""
    points: Complexes = rows[:, 0] + 1j * rows[:, 1]
    return points


def as_rows(points: Complexes) -> Floats:
    """Return each x + y j as a row of (x, y)."""
    return np.stack([points.real, points.imag], axis=-1)

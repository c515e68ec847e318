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


def least_of_each(groups: Ints, values: Floats) -> Ints:
    """Return the index of the least value in each group.

    >>> least_of_each(np.array([7, 4, 7]), np.array([2.0, 5.0, 1.0])).tolist()
    [1, 2]
    """
    order = np.argsort(values, kind='stable')
    least: Ints = order[np.unique(groups[order], return_index=True)[1]]
    return least


def as_complex(rows: Floats) -> Complexes:
    """Return rows of (x, y) as x + y j."""
    points: Complexes = rows[:, 0] + 1j * rows[:, 1]
    return points


def as_rows(points: Complexes) -> Floats:
    """Return each x + y j as a row of (x, y)."""
    return np.stack([points.real, points.imag], axis=-1)

"""A loop within a loop, as arrays."""

import numpy as np

from .geometry import Ints


def groups_of(counts: Ints) -> tuple[Ints, Ints]:
    """Return the group of each item, and its rank in that group, for groups of these sizes.

    >>> [array.tolist() for array in groups_of(np.array([2, 0, 3]))]
    [[0, 0, 2, 2, 2], [0, 1, 0, 1, 2]]
    """
    groups = np.repeat(np.arange(len(counts)), counts)
    return groups, np.arange(len(groups)) - (np.cumsum(counts) - counts)[groups]

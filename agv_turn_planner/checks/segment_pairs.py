"""Finds the pairs of segments that may meet, without trying every pair.

Segments are cut into pieces and dropped into the cells of a grid. What lies in crowded cells is
cut again and dropped into a finer grid, so a dense hall beside a long road stays cheap.
"""

from typing import NamedTuple

import numpy as np

from ..common.array_groups import groups_of
from ..common.geometry import Ints
from .complex_points import Complexes, Mask, marked

_PAIRS_PER_PIECE = 6  # a cell with more is crowded
_FEW_PAIRS = 500_000  # trying this many is quicker than cutting again
_PIECES_PER_SEGMENT, _SPARE_PIECES = 12, 500_000  # over all grids; then the search gives up
_FINER = 3
_ROW = 2**31  # cells; only far-apart ones share a number, and that merely adds pairs
_OFF_GRID = 0.318 + 0.577j  # keeps round coordinates off the borders of the cells


class _Pieces(NamedTuple):
    segments: Ints
    begins: Complexes
    steps: Complexes


def nearby_pairs(
    begins: Complexes, ends: Complexes, groups: Ints, reach: float
) -> tuple[Ints, Ints, bool]:
    """Return both segments of each pair that may come within reach, and whether that is all.

    Segments of one group are never paired, which keeps the lanes of a hub from crowding.
    """
    by_group = np.argsort(groups, kind='stable')
    pieces = _Pieces(by_group, begins[by_group], (ends - begins)[by_group])
    cell_size = 2 * (float(np.abs(pieces.steps).mean()) + reach)
    allowance = _PIECES_PER_SEGMENT * len(begins) + _SPARE_PIECES
    found = []
    while True:
        pieces = _cut(pieces, cell_size - reach)
        allowance -= len(pieces.segments)
        cells, members = _in_cells(pieces, cell_size, reach / 2)
        segments = pieces.segments[members]
        new_cell = np.diff(cells, prepend=cells[0] - 1) != 0
        new_group = new_cell | (np.diff(groups[segments], prepend=-1) != 0)
        first_partner = _end_of_run(new_group)
        partners = _end_of_run(new_cell) - first_partner

        cell = np.cumsum(new_cell) - 1
        crowded = (np.bincount(cell, partners) > _PAIRS_PER_PIECE * np.bincount(cell))[cell]
        crowded &= partners[crowded].sum() > _FEW_PAIRS
        kept = marked(members[crowded], len(pieces.segments))
        gives_up = _FINER * kept.sum() > allowance or cell_size / _FINER < 2 * reach
        # On giving up, a sample still shows that there are many crossings.
        sample = min(_PAIRS_PER_PIECE, max(1, _FEW_PAIRS // len(cells))) if gives_up else 0
        entry, rank = groups_of(np.where(crowded, np.minimum(partners, sample), partners))
        found.append((segments[entry], segments[first_partner[entry] + rank]))
        if gives_up or not kept.any():
            ones, others = map(np.concatenate, zip(*found, strict=True))
            return ones, others, not kept.any()
        pieces = _Pieces(pieces.segments[kept], pieces.begins[kept], pieces.steps[kept])
        cell_size /= _FINER


def _cut(pieces: _Pieces, longest: float) -> _Pieces:
    counts = (np.abs(pieces.steps) / longest).astype(np.intp) + 1
    whole, rank = groups_of(counts)
    steps = (pieces.steps / counts)[whole]
    return _Pieces(pieces.segments[whole], pieces.begins[whole] + rank * steps, steps)


def _in_cells(pieces: _Pieces, size: float, margin: float) -> tuple[Ints, Ints]:
    """Return (cell, piece) for the cells, four at most, under each piece's box. Both ascend."""
    margins = np.copysign(margin, pieces.steps.real) + 1j * np.copysign(margin, pieces.steps.imag)
    ends = np.stack([pieces.begins - margins, pieces.begins + pieces.steps + margins])
    ends = ends / size + _OFF_GRID
    (x0, x1), (y0, y1) = np.floor([ends.real, ends.imag]).astype(np.intp)
    corners = np.column_stack([x * _ROW + y for x in (x0, x1) for y in (y0, y1)])
    is_new = np.column_stack([np.ones(len(x0), bool), y0 != y1, x0 != x1, (x0 != x1) & (y0 != y1)])
    cells = corners[is_new]
    order = np.argsort(cells, kind='stable')
    return cells[order], np.nonzero(is_new)[0][order]


def _end_of_run(starts_run: Mask) -> Ints:
    """Return, for each item, the index just past its run."""
    run = np.cumsum(starts_run) - 1
    ends: Ints = np.cumsum(np.bincount(run))[run]
    return ends

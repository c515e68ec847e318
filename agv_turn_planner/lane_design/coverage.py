"""Chooses lanes from which the whole floor is in reach, so that a click anywhere finds one.

A *stretch* is pieces in a row on one line. It costs as much as some square metres left unserved.
"""

from itertools import permutations
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter
from scipy.sparse import coo_matrix

from ..common.geometry import Complexes, Ints, Mask
from ..snapping import Snapping
from .clearance import Clearance
from .mesh import Mesh, tree_of

_REACH = Snapping.max_snap_distance  # m
_CELL = 0.3  # m between the spots that must be served
_FRINGE = 0.15  # m; a spot where the body is nearer to a wall is not in the open
_METRE = 0.05  # m² that a metre of lane costs
_OFF_MIDDLE = 30  # times as much, for being as tight as can be where it need not
_MOST_TRIES = 400


class _Stretch(NamedTuple):
    pieces: Ints
    spots: Mask  # that it serves
    beside: Mask  # the usable pieces that run too close to it


class Coverage:
    """Which pieces of a mesh serve which spots of the floor. Only the `usable` may be chosen."""

    def __init__(self, mesh: Mesh, clearance: Clearance, usable: Mask) -> None:
        self._mesh, self._pieces = mesh, np.flatnonzero(usable)
        spots, self._cell_area = _open_spots(clearance)
        middles = mesh.middles[self._pieces]
        near = tree_of(middles).sparse_distance_matrix(
            tree_of(spots), _REACH + 0.5, output_type='ndarray'
        )
        # From each spot straight to the nearest point of the piece, which must be clear.
        pieces, served = self._pieces[near['i']], near['j']
        starts, ways = mesh.points[mesh.tips[pieces, 0]], mesh.ways[2 * pieces]
        along = ((spots[served] - starts) / ways).real
        feet = starts + ways * np.clip(along, 0.0, mesh.lengths[pieces])
        legs = spots[served] - feet
        pairs = np.flatnonzero(np.abs(legs) <= _REACH)
        for share in 0.2, 0.4, 0.6, 0.8:
            pairs = pairs[clearance.at(feet[pairs] + share * legs[pairs]) >= clearance.to_drive]
        abreast = pairs[(along[pairs] >= 0) & (along[pairs] < mesh.lengths[pieces[pairs]])]
        self._serves, self._abreast = (
            coo_matrix(
                (np.ones(len(each)), (pieces[each], served[each])), (len(usable), len(spots))
            ).tocsr()
            for each in (pairs, abreast)
        )
        self._costs = _METRE * mesh.lengths * mesh.prices**2 * (1 + _OFF_MIDDLE * mesh.off_middle)
        is_first = np.append(
            True, (np.diff(self._pieces) > 1) | (np.diff(mesh.lines[self._pieces]) != 0)
        )
        self._line_marks = 1e6 * np.cumsum(is_first)  # which keep a stretch to one line

    def area(self, used: Mask) -> float:
        """Return the m² that these pieces serve."""
        return np.count_nonzero(self._spots_of(np.flatnonzero(used))) * self._cell_area

    def more(self, used: Mask, least: float) -> list[Ints]:
        """Return stretches that each serve `least` m² which the pieces in use do not.

        The best are taken first. Then each two neighbours are chosen again, which evens them out.
        """
        there = self._stretch(np.flatnonzero(used))
        is_open, tries = ~there.spots, _MOST_TRIES
        chosen, cost = self._fill([there], least)
        for _ in range(3):
            for one, other in permutations(chosen[1:], 2):
                rest = [each for each in chosen if each is not one and each is not other]
                if tries and len(rest) + 2 == len(chosen) and (one.spots & other.spots).any():
                    tries -= 1
                    trial, trial_cost = self._fill(rest, least, one.pieces)
                    if trial_cost < cost - 1e-6:
                        chosen, cost = trial, trial_cost
        stretches = [each.pieces for each in chosen[1:]]
        for n, pieces in enumerate(stretches):
            others = np.concatenate([pieces[:0], *stretches[:n], *stretches[n + 1 :]])
            stretches[n] = self._trimmed(pieces, is_open & ~self._spots_of(others))
        return [pieces for pieces in stretches if len(pieces)]

    def _fill(
        self, chosen: list[_Stretch], least: float, avoided: 'Ints | None' = None
    ) -> tuple[list[_Stretch], float]:
        """Add stretches while they pay, the first off `avoided`. Return all, and their cost."""
        turns_at = self._mesh.can_turn[self._mesh.tips[self._pieces]]
        while True:
            is_open = ~np.any([each.spots for each in chosen], axis=0)
            gains = self._abreast @ is_open * self._cell_area - self._costs
            if avoided is not None:
                gains[avoided], avoided = -least, None
            gains = np.where(
                np.any([each.beside for each in chosen], axis=0), -least, gains[self._pieces]
            )
            totals = np.cumsum(gains) - self._line_marks
            before = np.where(turns_at[:, 0], totals - gains, np.inf)
            best = np.where(turns_at[:, 1], totals, -np.inf) - np.minimum.accumulate(before)
            if best[last := best.argmax()] < least:
                costs = (self._costs[each.pieces].sum() + least for each in chosen)
                return chosen, sum(costs) + is_open.sum() * self._cell_area
            chosen = [*chosen, self._stretch(self._pieces[before[: last + 1].argmin() : last + 1])]

    def _stretch(self, pieces: Ints) -> _Stretch:
        return _Stretch(pieces, self._spots_of(pieces), self._mesh.beside(self._pieces, pieces))

    def _trimmed(self, pieces: Ints, is_open: Mask) -> Ints:
        """Return the part of a stretch that the open spots need, and that it can turn round in."""
        serves = (
            self._serves[pieces][:, np.flatnonzero(is_open & self._spots_of(pieces))].toarray() > 0
        )
        if not serves.size:
            return pieces[:0]
        first, last = sorted(
            [len(pieces) - 1 - serves[::-1].argmax(axis=0).max(), serves.argmax(axis=0).max()]
        )
        begins, ends = map(np.flatnonzero, self._mesh.can_turn[self._mesh.tips[pieces]].T)
        return pieces[begins[begins <= first][-1] : ends[ends >= last][0] + 1]

    def _spots_of(self, pieces: Ints) -> Mask:
        spots = np.zeros(self._serves.shape[1], bool)
        spots[self._serves[pieces].indices] = True
        return spots


def _open_spots(clearance: Clearance) -> tuple[Complexes, float]:
    """Return those in the open or in the middle of an aisle, and the m² that each stands for."""
    low, high, cell = clearance.low, clearance.high, max(_CELL, clearance.area**0.5 / 200)
    spots = (
        np.arange(low.real, high.real, cell)
        + 1j * np.arange(low.imag, high.imag, cell)[:, np.newaxis]
    )
    metres = clearance.at(spots)
    needed = np.clip(
        maximum_filter(metres, 3) - 0.1, clearance.to_drive, clearance.to_drive + _FRINGE
    )
    return spots[metres >= needed], cell**2

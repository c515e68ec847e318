"""Sight lines, cut where they meet, and the time that a vehicle takes through them.

A *piece* joins two nodes. Piece n is driven as *move* 2n, and the other way as move 2n + 1.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import cKDTree

from ..common.array_groups import Adjacency, groups_of
from ..common.geometry import ZERO_LENGTH, Complexes, Floats, Ints, Mask
from ..vehicle import Vehicle
from .clearance import Clearance
from .corners import arc_loss, stop_loss
from .sight_lines import SightLine

_SHARPEST = math.radians(140)
_ANY_TURN = 0.4  # s more, since long straight lanes are easier to live with
_APART = 1.4  # m between lanes that run side by side
_STEP = 1.0  # m; the longest piece
_ASIDE = 0.3  # m to either side, where more room shows that a piece is off the middle
_OFF_MIDDLE = 1.6  # the share of its time that a piece costs more, for being tighter than it might


class Mesh:
    """`points` are the nodes, and `lines` gives each piece's line. They are in order along it."""

    def __init__(self, lines: Sequence[SightLine], clearance: Clearance, vehicle: Vehicle) -> None:
        cuts = _cuts(np.array([each.begin for each in lines]), np.array([e.end for e in lines]))
        points = np.concatenate(cuts)
        owners = np.repeat(np.arange(len(lines)), [len(each) for each in cuts])
        _, firsts, nodes = np.unique(points.round(5), return_index=True, return_inverse=True)
        starts = np.flatnonzero((owners[1:] == owners[:-1]) & (nodes[1:] != nodes[:-1]))
        self.points: Complexes = points[firsts]
        self.lines: Ints = owners[starts]
        self.tips: Ints = np.column_stack([nodes[starts], nodes[starts + 1]])
        self.tails, self.heads = self.tips.ravel(), self.tips[:, ::-1].ravel()  # of each move
        ways = np.array([line.end - line.begin for line in lines])[self.lines]
        ways /= np.abs(ways)
        self.ways: Complexes = np.column_stack([ways, -ways]).ravel()
        self.lengths: Floats = np.abs(np.diff(self.points[self.tips])).ravel()
        self.prices: Floats = np.array([line.price for line in lines])[self.lines]
        self.leaving = Adjacency(np.arange(len(self.tails)), self.tails, len(self.points))

        self.middles: Complexes = self.points[self.tips].mean(axis=1)
        sides = self.middles + np.outer([0.0, -_ASIDE, _ASIDE], 1j * ways)
        tightness = clearance.tightness(clearance.at(sides))
        self.off_middle: Floats = tightness[0] - tightness.min(axis=0)
        self.times = self.lengths / vehicle.max_speed * (1 + _OFF_MIDDLE * self.off_middle)
        self.times *= 1 + 0.2 * tightness[0] + 0.1 * (self.prices > 1)
        room = clearance.at(self.points)
        self.can_turn = room >= clearance.to_turn

        # Each way on from one move to the next.
        before, rank = groups_of(self.leaving.counts[self.heads])
        after = self.leaving.edges[self.leaving.starts[self.heads[before]] + rank]
        angles = np.abs(np.angle(self.ways[after] / self.ways[before]))
        is_turn = vehicle.are_pivots(angles)
        allowed = (angles <= _SHARPEST) & (~is_turn | self.can_turn[self.heads[before]])
        self.before, self.after, self.is_turn = before[allowed], after[allowed], is_turn[allowed]
        spare = room[self.heads[self.before]] - clearance.to_turn
        self.turn_times = _turn_times(vehicle, angles[allowed], spare)

    def beside(self, pieces: Ints, others: Ints) -> Mask:
        """Say which pieces have one of the others close alongside."""
        theirs, own = self.middles[others], self.middles[pieces]
        centre = theirs.mean() if len(others) else 0j
        near = np.flatnonzero(abs(own - centre) < abs(theirs - centre).max(initial=0.0) + _APART)
        pairs = tree_of(own[near]).sparse_distance_matrix(
            tree_of(theirs), _APART, output_type='ndarray'
        )
        one, other = near[pairs['i']], pairs['j']
        ways = self.ways[2 * pieces[one]]
        seen, askew = (theirs[other] - own[one]) / ways, (self.ways[2 * others[other]] / ways).imag
        is_beside = np.zeros(len(pieces), bool)
        is_beside[one[(np.abs(askew) < 0.3) & (np.abs(seen.imag) > np.abs(seen.real))]] = True
        return is_beside

    def parts(self) -> Ints:
        """Return a number that pieces share if one leads to the other."""
        size, pairs = len(self.lines), (self.before // 2, self.after // 2)
        parts: Ints = connected_components(coo_matrix((self.turn_times + 1, pairs), (size, size)))[
            1
        ]
        return parts

    @cached_property
    def leads_out(self) -> Mask:
        """Whether each move leads on to a node where the AGV can turn."""
        back = coo_matrix((self.turn_times + 1, (self.after, self.before)), (len(self.tails),) * 2)
        arrivals = np.flatnonzero(self.can_turn[self.heads])
        reached: Mask = np.isfinite(dijkstra(back.tocsr(), indices=arrivals, min_only=True))
        return reached

    def node_at(self, point: complex) -> int:
        """Return the nearest node."""
        return int(np.abs(self.points - point).argmin())


def tree_of(points: Complexes) -> cKDTree:
    """Return what finds the points near others."""
    return cKDTree(np.column_stack([points.real, points.imag]), balanced_tree=False)


def _cuts(begins: Complexes, ends: Complexes) -> list[Complexes]:
    """Return the points of each line, in order: its ends, its crossings, and more in long gaps."""
    cuts = []
    for begin, end in zip(begins, ends, strict=True):
        length = abs(end - begin)
        way = (end - begin) / length
        first, last = (begins - begin) / way, (ends - begin) / way
        meets = np.minimum(first.imag, last.imag) <= ZERO_LENGTH
        meets &= np.maximum(first.imag, last.imag) >= -ZERO_LENGTH
        meets &= np.abs(first.imag - last.imag) > ZERO_LENGTH
        first, last = first[meets], last[meets]
        offsets = (first + (last - first) * first.imag / (first.imag - last.imag)).real
        offsets = np.unique([0.0, length, *offsets[(offsets > 1e-4) & (offsets < length - 1e-4)]])
        gap, rank = groups_of(counts := np.ceil(np.diff(offsets) / _STEP).astype(np.intp))
        offsets = offsets[gap] + np.diff(offsets)[gap] * rank / counts[gap]
        cuts.append(np.append(begin + offsets * way, end))
    return cuts


def _turn_times(vehicle: Vehicle, angles: Floats, spare: Floats) -> Floats:
    """Return what each turn loses, on the arc that so much spare room is likely to allow."""
    speed, rate = vehicle.max_speed, vehicle.max_rotation_speed
    radii = np.maximum(spare + 0.1, 0.01) / (1 / np.cos(angles / 2) - 1 + ZERO_LENGTH)
    radii = np.minimum(radii, speed / rate / np.maximum(np.tan(angles / 2), 1.0))
    on_an_arc = np.minimum(
        arc_loss(vehicle, angles, radii, speed), stop_loss(vehicle, speed) + angles / rate
    )
    times: Floats = vehicle.are_pivots(angles) * (on_an_arc + _ANY_TURN) + 0.3 * angles / rate
    return times

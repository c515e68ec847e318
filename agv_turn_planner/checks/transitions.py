"""Which edge can follow which, as a graph that grows in step with the roadmap.

An arc for every allowed turn would grow with the square of a hub's lanes. So the arcs meet in
helper nodes, and one lane leads to another here exactly when the planner can drive from one to
the other.

Lanes and links are those of the planner's LaneTable. A *cluster* is a set of vertices that links
join both ways. A *pose* is a cluster and a heading, held as the complex number cluster + heading j,
which numpy sorts by cluster and then by heading.
"""

import math
from collections import defaultdict

import numpy as np

from ..common.geometry import ZERO_ANGLE, Floats, Ints
from ..floor.walls import Floor
from ..roadmap import Pivot, Roadmap
from ..search.fit import Fit
from ..search.lane_table import LaneTable
from ..search.states import NEVER
from ..vehicle import Vehicle
from .arc_lists import components
from .complex_points import Complexes, Mask, marked

_MOST_LINK_STEPS = 300_000


def drivable(table: LaneTable) -> Ints:
    """Return the lanes and links that the vehicle can get to the end of."""
    return np.setdiff1d(np.flatnonzero(table.times < NEVER), np.fromiter(table.undrivable, np.intp))


class TransitionGraph:
    """The graph, as `tails` and `heads`. Node i, below `table.count`, is having driven lane i."""

    def __init__(
        self,
        roadmap: Roadmap,
        vehicle: Vehicle,
        floor: Floor | None = None,
        *,
        level: str | None = None,
        load: str | None = None,
    ) -> None:
        self.table = table = LaneTable(roadmap, vehicle, load)
        self.size = table.count
        self.is_exact = True  # or else it allows a few moves too many
        self.fit = Fit(roadmap, table, vehicle.body, floor or Floor(), level)
        self.drivable = np.setdiff1d(drivable(table), list(self.fit.pinches))
        self.lanes = self.drivable[table.lengths[self.drivable] > 0]
        self._links = self.drivable[table.lengths[self.drivable] == 0]
        self._vertex_count = roadmap.vertex_count
        self._arcs: list[tuple[Ints, Ints]] = []

        self._join(self.drivable, self._links)  # a link is crossed with any heading
        is_tight = np.isin(table.targets, list(self.fit.rooms)) & (table.lengths > 0)
        roomy = self.drivable[~is_tight[self.drivable]]
        for direction in (int(Pivot.CW), int(Pivot.CCW)):  # either one can make any turn
            self._join(
                roomy[table.arrival_pivots[roomy] & direction > 0],
                self.lanes[table.start_pivots[self.lanes] & direction > 0],
            )
        self._turn_where_tight(vehicle)
        self._drive_through(max(ZERO_ANGLE, vehicle.min_pivot_angle - ZERO_ANGLE))
        self.tails, self.heads = map(np.concatenate, zip(*self._arcs, strict=True))

    def vertices_in(self, nodes: Mask) -> Mask:
        """Return the vertices at which the AGV stands in any of these nodes."""
        by_edge = marked(self.table.targets[nodes[: self.table.count]], self._vertex_count)
        clusters = self._poses.real[nodes[self._pose_nodes]].astype(np.intp)
        by_pose: Mask = marked(clusters, self._vertex_count)[self._clusters]
        return by_edge | by_pose

    def _new_nodes(self, count: int) -> Ints:
        self.size += count
        return np.arange(self.size - count, self.size)

    def _join(self, arriving: Ints, leaving: Ints) -> None:
        """Let each arriving lane go on to each one that leaves the same vertex."""
        junctions = self._new_nodes(self._vertex_count)
        self._arcs.append((arriving, junctions[self.table.targets[arriving]]))
        self._arcs.append((junctions[self.table.sources[leaving]], leaving))

    def _turn_where_tight(self, vehicle: Vehicle) -> None:
        """Add an arc for each turn that the walls leave room for, since each depends on both."""
        table, lanes, pairs = self.table, set(self.lanes.tolist()), []
        for before, after, ruled in self.fit.turns():
            room = ruled & self.fit.rooms[table.targets[before]]
            _, time = vehicle.turn(table.end_headings[before], table.headings[after], room)
            if time < math.inf and before in lanes and after in lanes:
                pairs.append((before, after))
        tails, heads = np.array(pairs, np.intp).reshape(-1, 2).T
        self._arcs.append((tails, heads))

    def _drive_through(self, widest_bend: float) -> None:
        """Add the moves that need no pivot. They only matter where there is a rule."""
        table, lanes, links = self.table, self.lanes, self._links
        sources, targets, count = table.sources, table.targets, self._vertex_count
        linked = components(sources[links], targets[links], count, 'weak')
        ruled = marked(linked[targets[table.arrival_pivots != Pivot.ANY]], count)
        ruled |= marked(linked[sources[table.start_pivots != Pivot.ANY]], count)
        arriving = lanes[ruled[linked[targets[lanes]]]]
        leaving = lanes[ruled[linked[sources[lanes]]]]

        self._clusters = components(sources[links], targets[links], count, 'strong')
        steps = self._steps_over_links(self._poses_at(targets, table.end_headings, arriving))
        if steps is None:
            self._clusters, self.is_exact, steps = linked, False, np.zeros((0, 2), complex)
        arrivals = self._poses_at(targets, table.end_headings, arriving)
        self._poses = np.unique(np.append(arrivals, steps))
        self._pose_nodes = self._new_nodes(len(self._poses))
        before, after = self._pose_nodes[np.searchsorted(self._poses, steps.T)]
        self._arcs.append((before, after))
        self._arcs.append((arriving, self._pose_nodes[np.searchsorted(self._poses, arrivals)]))

        leaving = leaving[np.argsort(self._poses_at(sources, table.headings, leaving))]
        departures = self._poses_at(sources, table.headings, leaving)
        tree = self._tree_over(leaving)
        for lap in (-math.tau, 0.0, math.tau):  # headings wrap round
            first = np.searchsorted(departures, self._poses + 1j * (lap - widest_bend))
            past = np.searchsorted(departures, self._poses + 1j * (lap + widest_bend))
            self._join_to_ranges(self._pose_nodes, tree, first, past)

    def _poses_at(self, ends: Ints, headings: Floats, lanes: Ints) -> Complexes:
        poses: Complexes = self._clusters[ends[lanes]] + 1j * headings[lanes]
        return poses

    def _steps_over_links(self, arrivals: Complexes) -> 'Complexes | None':
        """Return rows of (pose, next pose) over one-way links, or None if there are too many."""
        tails = self._clusters[self.table.sources[self._links]]
        heads = self._clusters[self.table.targets[self._links]]
        tails, heads = tails[tails != heads], heads[tails != heads]
        onward: dict[float, set[int]] = defaultdict(set)
        for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
            onward[tail].add(head)
        seen = set(arrivals[np.isin(arrivals.real, tails)].tolist())
        poses, steps = list(seen), []
        for pose in poses:  # which grows as we go
            following = {complex(cluster, pose.imag) for cluster in onward[pose.real]}
            steps += [(pose, after) for after in following]
            poses += following - seen
            seen |= following
            if len(steps) > _MOST_LINK_STEPS:
                return None
        return np.array(steps, complex).reshape(-1, 2)

    def _tree_over(self, leaves: Ints) -> Ints:
        """Return the nodes of a segment tree: the one at i leads to those at 2i and 2i + 1."""
        tree = np.append(self._new_nodes(len(leaves)), leaves)
        children = np.arange(2, len(tree))
        self._arcs.append((tree[children // 2], tree[children]))
        return tree

    def _join_to_ranges(self, nodes: Ints, tree: Ints, first: Ints, past: Ints) -> None:
        """Lead each node to a range of the tree's leaves, by two arcs a level at most."""
        first, past = first + len(tree) // 2, past + len(tree) // 2
        while (unfinished := first < past).any():
            nodes, first, past = nodes[unfinished], first[unfinished], past[unfinished]
            for is_odd, branches in ((first % 2 == 1, first), (past % 2 == 1, past - 1)):
                self._arcs.append((nodes[is_odd], tree[branches[is_odd]]))
            first, past = (first + 1) // 2, past // 2

"""Which lanes and vertices a pose is on. Nothing here remembers an earlier request."""

import math
from dataclasses import dataclass

from ..common.geometry import PARALLEL, ZERO_LENGTH, Point, wrap
from ..search.network import Network
from ..search.states import LanePoint
from ..snapping import STEERING, Snapping
from .snapper import Snapper

ALIGNED = 0.1  # rad; the AGV faces along a lane, and is not turning onto or off it
FOLLOWING = 1.0  # rad; up to here it may be cutting a corner, or steering back to its lane
# An AGV that has just joined a lane stands square to it, give or take, and may go either way.
_SIDEWAYS = math.pi / 2 + ALIGNED
_METRES_PER_RADIAN = 1.0  # weighs the angle to a lane against the distance from it
_AS_GOOD = 0.15  # m; lanes whose misfits are this close cannot be told apart
_NOTICEABLE_DELAY = 0.5  # s
_ROLLING = 0.05  # m/s; any slower, and the AGV may be standing and turning


@dataclass(frozen=True)
class PoseMatch:
    """What a pose is on. With no vertices and no lanes, it is off the roadmap."""

    network: Network
    snapper: Snapper
    point: Point
    yaw: float | None
    vertices: list[int]  # within position_tolerance
    faced: list[LanePoint]  # the lanes that it may follow as it stands, best first
    against: list[LanePoint]  # those that fit as well, but that it faces against
    is_rolling: bool = False  # along the first of `faced`, so that its error of heading is steering

    @property
    def settings(self) -> Snapping:
        """The tolerances."""
        return self.snapper.settings

    @property
    def lanes(self) -> list[LanePoint]:
        """All the lanes that it is on, whichever way they run."""
        return self.faced + self.against

    @property
    def points(self) -> list[Point]:
        """The pose's position, and where that is on the lane that fits it best."""
        return [self.point, *map(self.network.point_on, self.lanes[:1])]

    def deviation(self, place: LanePoint) -> float:
        """Return the angle between the AGV's heading and a lane's, which is zero if it is free."""
        return _deviation(self.network, place, self.yaw)

    def yaw_on(self, place: LanePoint) -> float | None:
        """Return the heading with which the AGV carries on along a lane."""
        must_steer = self.is_rolling or self.network.forbids_rotation(place.lane)
        is_steerable = self.yaw is not None and self.deviation(place) < STEERING
        if not (must_steer and is_steerable and self.faced):
            return self.yaw
        # It can steer onto the lane that fits best, and onto those that part from it with no pivot.
        own = self.faced[0]
        angle = _angle_between(self.network, own, place)
        needs_pivot = angle > PARALLEL and self.network.vehicle.is_pivot(angle)
        return self.network.heading_on(own if needs_pivot else place)

    def yaw_at(self, vertex: int) -> float | None:
        """Return the heading that the AGV has once it counts as at a vertex: a curve turns it."""
        network = self.network
        for place in self.faced:
            lane, yaw = place.lane, self.yaw_on(place)
            if yaw is not None and vertex == nearer_end(network, place):
                ends = network.end_headings if vertex == network.targets[lane] else network.headings
                turn = ends[lane] - network.heading_on(place)
                return wrap(yaw + turn) if turn else yaw
        return self.yaw_on(self.faced[0]) if self.faced else self.yaw


def match_pose(
    network: Network, snapper: Snapper, point: Point, yaw: float | None, speed: float
) -> PoseMatch:
    """Match a pose to the roadmap."""
    fitting = _fitting_lanes(network, snapper, point, yaw)
    faced = [place for place in fitting if _deviation(network, place, yaw) <= _SIDEWAYS]
    against = [place for place in fitting if place not in faced]
    points = [point, *map(network.point_on, (faced or fitting)[:1])]
    tolerance = snapper.settings.position_tolerance
    points = points[:1] if math.dist(points[0], points[-1]) < ZERO_LENGTH else points
    near = (vertex for each in points for vertex in snapper.index.vertices_near(each, tolerance))
    vertices = _on_this_side(network, list(dict.fromkeys(near)), faced, yaw)
    is_rolling = abs(speed) > _ROLLING and yaw is not None
    return PoseMatch(network, snapper, point, yaw, vertices, faced, against, is_rolling)


def nearer_end(network: Network, place: LanePoint) -> int:
    """Return the vertex at the nearer end of a point's lane."""
    lane, offset = place
    return (network.targets if 2 * offset > network.lengths[lane] else network.sources)[lane]


def are_separated(network: Network, vertices: list[int], *, by_delay_too: bool) -> bool:
    """Say whether an edge between vertices that are close together is closed, or also slow."""
    return any(
        lane in network.closed or (by_delay_too and is_slow(network, lane))
        for vertex in vertices
        for lane in (*network.lanes_from[vertex], *network.links_from.get(vertex, ()))
        if network.targets[lane] in vertices
    )


def is_slow(network: Network, lane: int) -> bool:
    """Say whether a lane takes noticeably longer than at top speed, as a door or a lift does."""
    driving = network.lengths[lane] / network.vehicle.max_speed
    return network.times[lane] > driving + _NOTICEABLE_DELAY


def _deviation(network: Network, place: LanePoint, yaw: float | None) -> float:
    return 0.0 if yaw is None else abs(wrap(network.heading_on(place) - yaw))


def _angle_between(network: Network, one: LanePoint, other: LanePoint) -> float:
    """Return the angle between two lanes: where they meet, if they do, since a curve bends away."""
    first, second = one.lane, other.lane
    starts, ends = network.headings, network.end_headings
    if network.sources[first] == network.sources[second]:
        return abs(wrap(starts[second] - starts[first]))
    if network.targets[first] == network.sources[second]:
        return abs(wrap(starts[second] - ends[first]))
    if network.targets[first] == network.targets[second]:
        return abs(wrap(ends[second] - ends[first]))
    return abs(wrap(network.heading_on(other) - network.heading_on(one)))


def _fitting_lanes(
    network: Network, snapper: Snapper, point: Point, yaw: float | None
) -> list[LanePoint]:
    """Rank the lanes under the AGV, and those a little farther off that it is driving along."""
    tolerance = snapper.settings.position_tolerance
    misfits = {}
    for foot in snapper.index.lanes_near(point, snapper.lane_reach):
        angle = _deviation(network, foot.place, yaw)
        follows = yaw is not None and angle < FOLLOWING and foot.overshoot <= tolerance
        if (
            foot.is_within(tolerance) or follows
        ) and foot.place.lane not in network.table.undrivable:
            misfits[foot.place] = foot.distance + _METRES_PER_RADIAN * min(angle, math.pi - angle)
    # Exactly on a vertex, the lane that arrives comes first.
    ranked = sorted(misfits, key=lambda place: (round(misfits[place], 6), -place.offset))
    return [place for place in ranked if misfits[place] < misfits[ranked[0]] + _AS_GOOD]


def _on_this_side(
    network: Network, vertices: list[int], faced: list[LanePoint], yaw: float | None
) -> list[int]:
    """Counting as at both ends of a short edge would skip it, even when it is closed."""
    # In mid-pivot there is no telling the side, and only a closure is worth a wrong guess.
    is_driving = any(_deviation(network, place, yaw) < ALIGNED for place in faced)
    if not are_separated(network, vertices, by_delay_too=is_driving):
        return vertices
    ends = [nearer_end(network, place) for place in faced]
    return [next((end for end in ends if end in vertices), vertices[0])]

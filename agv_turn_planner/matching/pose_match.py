"""Which lanes and vertices a pose is on. Nothing here remembers an earlier request."""

import math
from typing import NamedTuple

from ..common.geometry import Point, wrap
from ..search.network import LanePoint, Network
from .snapper import Snapper

ALIGNED = 0.1  # rad; the AGV faces along a lane, and is not turning onto or off it
_FOLLOWING = 1.0  # rad; up to here it may be cutting a corner, or steering back to its lane
# An AGV that has just joined a lane stands square to it, give or take, and may go either way.
_SIDEWAYS = math.pi / 2 + ALIGNED
_METRES_PER_RADIAN = 1.0  # weighs the angle to a lane against the distance from it
_AS_GOOD = 0.15  # m; lanes whose misfits are this close cannot be told apart
_NOTICEABLE_DELAY = 0.5  # s


class Bearings(NamedTuple):
    """What a pose is on. With no vertices and no places, it is off the roadmap."""

    points: list[Point]  # the pose, and where that is on the lane that fits it best
    vertices: list[int]
    places: list[LanePoint]  # best first; lanes may lie on top of each other
    behind: list[LanePoint]  # lanes that fit as well, but that it faces against


def take_bearings(network: Network, snapper: Snapper, point: Point, yaw: float | None) -> Bearings:
    """Match a pose to the roadmap."""
    fitting = _fitting_lanes(network, snapper, point, yaw)
    faced = [p for p in fitting if yaw is None or deviation(network, p.lane, yaw) <= _SIDEWAYS]
    points = [point, *map(network.point_on, (faced or fitting)[:1])]
    tolerance = snapper.settings.position_tolerance
    near = (vertex for each in points for vertex in snapper.index.vertices_near(each, tolerance))
    vertices = _on_this_side(network, list(dict.fromkeys(near)), faced, yaw)
    return Bearings(points, vertices, faced, [place for place in fitting if place not in faced])


def deviation(network: Network, lane: int, yaw: float) -> float:
    """Return the angle between a heading and a lane's."""
    return abs(wrap(network.headings[lane] - yaw))


def nearer_end(network: Network, place: LanePoint) -> int:
    """Return the vertex at the nearer end of a point's lane."""
    lane, offset = place
    return (network.targets if 2 * offset > network.lengths[lane] else network.sources)[lane]


def has_door(network: Network, vertices: list[int], *, slow_too: bool) -> bool:
    """Say whether an edge between vertices that are close together is closed, or also slow."""
    return any(
        edge in network.closed or (slow_too and _is_slow(network, edge))
        for vertex in vertices
        for edge in (*network.lanes_from[vertex], *network.links_from.get(vertex, ()))
        if network.targets[edge] in vertices
    )


def _fitting_lanes(
    network: Network, snapper: Snapper, point: Point, yaw: float | None
) -> list[LanePoint]:
    """Rank the lanes underfoot, and those a little farther off that the AGV is driving along."""
    tolerance = snapper.settings.position_tolerance
    underfoot = {foot.place for foot in snapper.index.lanes_near(point, tolerance)}
    misfits = {}
    for distance, place, overshoot in snapper.index.lanes_near(point, snapper.lane_reach):
        angle = 0.0 if yaw is None else deviation(network, place.lane, yaw)
        follows = yaw is not None and angle < _FOLLOWING and overshoot <= tolerance
        if place in underfoot or follows:
            misfits[place] = distance + _METRES_PER_RADIAN * min(angle, math.pi - angle)
    # Exactly on a vertex, the lane that arrives comes first.
    ranked = sorted(misfits, key=lambda place: (round(misfits[place], 6), -place.offset))
    return [place for place in ranked if misfits[place] < misfits[ranked[0]] + _AS_GOOD]


def _on_this_side(
    network: Network, vertices: list[int], places: list[LanePoint], yaw: float | None
) -> list[int]:
    """Counting as at both ends of a door or a lift would skip it, even when it is closed."""
    # In mid-pivot there is no telling the side, and only a closure is worth a wrong guess.
    is_driving = any(yaw is None or deviation(network, p.lane, yaw) < ALIGNED for p in places)
    if not has_door(network, vertices, slow_too=is_driving):
        return vertices
    ends = [nearer_end(network, place) for place in places]
    return [next((end for end in ends if end in vertices), vertices[0])]


def _is_slow(network: Network, edge: int) -> bool:
    driving = network.lengths[edge] / network.vehicle.max_speed
    return network.times[edge] > driving + _NOTICEABLE_DELAY

"""The two start rules for an AGV whose stop ran long, by up to `overshoot_tolerance`."""

import math

from ..common.geometry import ROUNDING, Point, wrap
from ..roadmap import Pivot
from ..search.network import Network
from ..search.states import LanePoint, Spot, State
from ..snapping import STEERING
from .moving_start import MovingStart
from .pose_match import FOLLOWING, PoseMatch, is_slow
from .start_rules import arrival_rule, arrived_at, turned_round


def past_a_vertex(pose: PoseMatch) -> list[State]:
    """It may still turn off there, so that a stop that runs long never changes the route."""
    network, states = pose.network, []
    own = {place.lane for place in pose.lanes}
    for vertex, lanes in overshot_vertices(pose).items():
        rule = arrival_rule(pose, {lane: pose.deviation(network.end_of(lane)) for lane in lanes})
        rule = rule if lanes else arrived_at(pose, vertex).pivot
        state = network.standing_at(vertex, pose.yaw)._replace(pivot=rule or Pivot.NONE)
        is_beside = bool(lanes) and all(
            _beyond(network, network.end_of(e), pose.point)[1] > pose.snapper.lane_reach
            for e in lanes
        )
        for here in network.across_links(state):
            for lane in set(network.exits(here)) - own:
                place = pose.snapper.index.foot(pose.point, lane).place
                pivot = here.pivot & network.start_pivots[lane] & _rule_here(pose)
                has_set_off = place.offset > pose.settings.position_tolerance
                if has_set_off and pose.yaw is not None and pose.deviation(place) < FOLLOWING:
                    point, yaw = network.point_on(place), pose.yaw_on(place)
                    states.append(State(here.time, point, yaw, pivot, onward=place))
                elif not is_beside:
                    states.append(here._replace(pivot=pivot, onward=LanePoint(lane, 0.0)))
    return states


def past_the_goal(pose: PoseMatch, goal: Spot, motion: MovingStart) -> list[State]:
    """It may go back: by turning round on a two-way lane, or in reverse if it can."""
    network, states = pose.network, []
    ends = [network.end_of(lane) for vertex in goal.vertices for lane in network.lanes_into[vertex]]
    starts = [LanePoint(e, 0.0) for e, _ in pose.lanes if network.sources[e] in goal.vertices]
    passed = [place for place in (*ends, *goal.lane_points) if _is_just_past(pose, place)]
    passed = passed or [place for place in starts if _is_just_past(pose, place)]
    if passed and not pose.vertices:
        states += [motion.applied_to(s, network.point_on(passed[0])) for s in turned_round(pose)]
    for place in passed if network.vehicle.max_reverse_speed else ():
        if place.lane not in network.closed:
            there = State(0.0, network.point_on(place), None, Pivot.ANY)
            if place in ends:
                there = network.arriving_by(place.lane)
            elif place in starts:
                there = network.standing_at(network.sources[place.lane], None)
            states.append(_backed_up(pose, place, there, motion))
    return states


def overshot_vertices(pose: PoseMatch) -> dict[int, list[int]]:
    """Return the vertices that the AGV is just past, with the lanes that lead straight to it.

    There are none where it has set off from the vertex in a new direction.
    """
    network, settings = pose.network, pose.settings
    reach = settings.overshoot_tolerance + ROUNDING
    near = pose.snapper.index.vertices_near(pose.point, math.sqrt(2) * reach)
    if not near:
        return {}
    approaching = {network.targets[p.lane] for p in pose.faced if pose.deviation(p) < STEERING}
    left = {network.sources[lane] for lane, offset in pose.lanes if offset <= reach}
    overshot = {}
    for vertex in _behind(pose, near) - approaching - set(pose.vertices):
        gaps = {
            e: _beyond(network, network.end_of(e), pose.point) for e in network.lanes_into[vertex]
        }
        lanes = [
            lane
            for lane, (beyond, aside) in gaps.items()
            if settings.position_tolerance < beyond <= reach
            and aside <= reach
            and lane not in network.table.undrivable
        ]
        if lanes or vertex in left:
            overshot[vertex] = lanes
    return overshot


def _is_just_past(pose: PoseMatch, place: LanePoint) -> bool:
    reach, point = pose.settings.overshoot_tolerance + ROUNDING, pose.network.point_on(place)
    if math.dist(point, pose.point) > reach + pose.snapper.lane_reach:
        return False
    beyond, aside = _beyond(pose.network, place, pose.point)
    if not pose.settings.position_tolerance < beyond <= reach or aside > pose.snapper.lane_reach:
        return False
    return not pose.lanes or (_has_come_by(pose, place) and not _is_approaching(pose, point))


def _backed_up(pose: PoseMatch, place: LanePoint, there: State, motion: MovingStart) -> State:
    """Return the AGV after a short straight drive back to a place, in the other gear."""
    network, lane, (x, y) = pose.network, place.lane, there.point
    backward, travel = not network.backward[lane], _travel(network, place)
    own, beyond = next(iter(pose.lanes), place), _beyond(network, place, pose.point)[0]
    # From its place on the lane, or on the lane's extension, so that noise makes no turns.
    origin = x + beyond * math.cos(travel), y + beyond * math.sin(travel)
    origin = network.point_on(own) if pose.lanes and own.lane in network.curves else origin
    is_steering, is_held = pose.deviation(place) < STEERING, network.forbids_rotation(own.lane)
    yaw = network.heading_on(place) if is_steering and (pose.is_rolling or is_held) else pose.yaw
    pivot = Pivot.ANY if is_steering and not is_held else network.pivots_on(own)
    start = motion.applied_to(State(0.0, origin, yaw, pivot), there.point)
    limit = min(network.limits[lane], network.vehicle.max_reverse_speed if backward else math.inf)
    return network.drive_straight(start, there, limit, backward=backward)


def _rule_here(pose: PoseMatch) -> int:
    """Return the pivots that are allowed where the AGV really stands."""
    network = pose.network
    if pose.lanes and all(network.forbids_rotation(place.lane) for place in pose.lanes):
        return Pivot.NONE
    return network.vertex_pivots[pose.vertices[0]] if pose.vertices else Pivot.ANY


def _is_approaching(pose: PoseMatch, point: Point) -> bool:
    """Say whether a lane that the AGV follows leads toward a point, so that its rules hold."""
    followed = (place for place in pose.faced if pose.deviation(place) < STEERING)
    return any(_beyond(pose.network, place, point)[0] > 0 for place in followed)


def _has_come_by(pose: PoseMatch, place: LanePoint) -> bool:
    """Say whether a point lies behind the AGV on the roadmap, and not just near it."""
    if any(own.lane == place.lane for own in pose.lanes):
        return True
    near = pose.snapper.index.vertices_near(pose.point, pose.settings.overshoot_tolerance)
    return pose.network.targets[place.lane] in _behind(pose, near)


def _behind(pose: PoseMatch, near: list[int]) -> set[int]:
    """Return those of the near vertices that lead to the AGV, by no closed or slow edge."""
    network = pose.network
    ends = [network.sources[place.lane] for place in pose.lanes] or near[:1]
    found = [vertex for vertex in dict.fromkeys([*ends, *pose.vertices]) if vertex in near]
    for vertex in found:  # which grows as we go
        for lane in (*network.lanes_into[vertex], *network.links_into.get(vertex, ())):
            source = network.sources[lane]
            is_clear = lane not in network.closed and not is_slow(network, lane)
            if is_clear and source in near and source not in found:
                found.append(source)
    return set(found)


def _beyond(network: Network, place: LanePoint, point: Point) -> tuple[float, float]:
    """Return how far a point is past a place on a lane, straight on, and how far to the side."""
    (x, y), travel = network.point_on(place), _travel(network, place)
    dx, dy, cos, sin = point[0] - x, point[1] - y, math.cos(travel), math.sin(travel)
    return dx * cos + dy * sin, abs(dy * cos - dx * sin)


def _travel(network: Network, place: LanePoint) -> float:
    heading = network.heading_on(place)
    return wrap(heading + math.pi) if network.backward[place.lane] else heading

"""The start rules for an AGV whose stop ran long, by up to `overshoot_tolerance`."""

import math
from collections.abc import Iterator

from ..common.geometry import ROUNDING
from ..motion.room import STEERABLE
from ..search.states import LanePoint, Spot, State
from .moving_start import MovingStart
from .pose_match import PoseMatch, are_separated, beyond
from .start_rules import merging, on_lane, steered


def places_passed(pose: PoseMatch, goal: Spot) -> dict[LanePoint, int | None]:
    """Return the places straight behind it: the goal, and ends of lanes with their vertices."""
    network, reach, foot = pose.network, pose.settings.overshoot_tolerance + ROUNDING, pose.foot
    followed = [place for place in pose.faced if pose.deviation(place) < STEERABLE]

    def is_passed(place: LanePoint) -> bool:
        past, aside = beyond(network, place, foot)
        if not aside <= pose.tolerance < past <= reach or place.lane in network.table.undrivable:
            return False
        # A lane that leads there has its own limits and rules, and is the only way.
        return all(beyond(network, own, network.point_on(place))[0] <= aside for own in followed)

    passed: dict[LanePoint, int | None] = dict.fromkeys(filter(is_passed, goal.lane_points))
    near = pose.snapper.index.vertices_near(foot, reach)
    is_cut_off = pose.lanes and are_separated(network, near, by_delay_too=True)
    for vertex in near:
        ends = [] if is_cut_off else map(network.end_of, network.lanes_into[vertex])
        starts = [LanePoint(lane, 0.0) for lane, _ in pose.lanes if network.sources[lane] == vertex]
        passed |= dict.fromkeys([*filter(is_passed, ends)] or filter(is_passed, starts), vertex)
    return passed


def ways_back(pose: PoseMatch, goal: Spot, motion: MovingStart) -> Iterator[State]:
    """A stop that runs long never changes the route. The AGV backs up straight if it can.

    It may also turn round on a two-way lane. If it cannot back up to a vertex, it turns where it
    stands: toward the lane that it missed, or round and back to the vertex.
    """
    network, reverse_speed = pose.network, pose.network.vehicle.max_reverse_speed
    for place, vertex in places_passed(pose, goal).items():
        lane, travel, there = place.lane, network.travel_on(place), network.arriving_at(place)
        if vertex is not None and not place.offset:
            there = network.standing_at(vertex, None)
        for own in () if pose.vertices else pose.open(pose.against):
            yield motion.applied_to(on_lane(pose, own), there.point)

        # It sets off from its lane, or from that lane's extension, so that noise makes no turns.
        (x, y), past = there.point, beyond(network, place, pose.point)[0]
        extended = x + past * math.cos(travel), y + past * math.sin(travel)
        room = network.rooms.on(pose.lanes[0]) if pose.lanes else network.rooms.near(extended)
        yaw = pose.yaw_on((*pose.faced, place)[0])
        here = pose.between_walls(State(0.0, pose.foot if pose.lanes else extended, yaw, room))
        back = motion.applied_to(steered(pose, here, network.heading_on(place)), there.point)
        if reverse_speed and (vertex is not None or lane not in network.closed):
            backward = not network.backward[lane]
            limit = min(network.limits[lane], reverse_speed if backward else math.inf)
            yield network.drive_straight(back, there, limit, backward)
        elif vertex is not None and vertex not in goal.vertices:
            yield network.drive_straight(back, there, network.limits[lane], backward=False)
            for onward in set(network.exits(there)) - {own.lane for own in pose.lanes}:
                turning = here._replace(vertex=vertex, room=room & network.room_onto(there, onward))
                yield from merging(pose, motion.applied_to(turning, there.point), onward, 0.0)

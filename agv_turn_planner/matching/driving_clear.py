"""An AGV that stands askew where it may not turn drives straight until it may, and then joins."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from ..common.geometry import Pose
from ..errors import StartOutsideMapError
from ..search.network import Network
from ..search.states import State
from ..snapping import ALIGNED, EXACT
from .moving_start import MovingStart
from .pose_match import PoseMatch
from .start_rules import places_to_join

_STEP = 0.1  # m between the places that it tries


def driving_clear(pose: PoseMatch, motion: MovingStart) -> list[State]:
    """Return it at the end of each such leg. Only a map can say that the way is clear."""
    network, sweeper = pose.network, pose.network.fit.sweeper
    if pose.yaw is None or not sweeper.floor.map:
        return []
    feet = pose.snapper.index.lanes_near(pose.point, pose.snapper.lane_reach)
    if any(foot.place.lane in network.closed - network.table.undrivable for foot in feet):
        return []  # it would be a way round the closure
    touches = min(sweeper.gap(each, pose.yaw) for each in (pose.point, pose.foot)) < sweeper.needed
    if not touches and any(math.sin(pose.deviation(place)) < ALIGNED for place in pose.lanes):
        return []  # the lane's own rules say which way it may drive
    here, states = motion.applied_to(pose.as_it_stands), []
    for backward in (False, True) if network.vehicle.max_reverse_speed else (False,):
        # The first place is on the very edge of the room, where noise would take that away.
        ways = list(islice(_joins_by_distance(pose, here, backward), 2))
        states += ways[-1] if ways else []
    return states


def can_set_off(network: Network, state: State) -> bool:
    """Say whether there is room to turn onto any lane from a state."""
    exits = ((here, lane) for here in network.across_links(state) for lane in network.exits(here))
    return any(network.drive(*each).time < math.inf for each in exits)


def _joins_by_distance(pose: PoseMatch, here: State, backward: bool) -> Iterator[list[State]]:
    network, vehicle = pose.network, pose.network.vehicle
    assert pose.yaw is not None
    for step in range(1, int(pose.settings.max_snap_distance / _STEP) + 1):
        point = Pose(*pose.point, pose.yaw).moved(_STEP * (-step if backward else step), 0.0)[:2]
        there = State(0.0, point, None, network.rooms.near(point))
        clear = network.drive_straight(here, there, vehicle.top_speed(backward), backward)
        if clear.time == math.inf:
            return
        try:
            joins = places_to_join(replace(pose, point=point, faced=[], against=[], vertices=[]))
        except StartOutsideMapError:
            return
        joins = [join for join in joins if math.dist(join.point, point) > EXACT]
        legs = (network.drive_straight(clear, join, vehicle.max_speed, False) for join in joins)
        if found := [leg for leg in legs if can_set_off(network, leg)]:
            yield found

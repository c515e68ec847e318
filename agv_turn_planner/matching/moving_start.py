"""Gives the AGV's speed to the states that a trip may begin with."""

import math
from dataclasses import dataclass

from ..common.geometry import Point
from ..motion.momentum import AT_REST, SPEED_NOISE, moving_start
from ..search.network import Network
from ..search.states import LanePoint, Spot, State
from ..search.trip import going_back
from ..snapping import EXACT
from .pose_match import PoseMatch
from .snapper import Snapper


@dataclass(frozen=True)
class MovingStart:
    """The speed at the start of one search. With no limit on acceleration it changes nothing."""

    network: Network
    snapper: Snapper
    pose: PoseMatch | None
    speed: float  # m/s, negative when backing up
    overrun: float  # m by which the AGV may run past its first stop

    def applied_to(self, state: State, stop: Point | None = None) -> State:
        """Give the speed to a state, and to the states that lead to it.

        `stop` is the place at which it counts as stopping, if that is not the state's own.
        """
        if not (ramps := self.network.ramps):
            return state
        if state.previous:  # it has steered, or crossed a link
            before = self.applied_to(state.previous, stop)
            momentum, time = before.momentum, state.time - state.previous.time + before.time
            if momentum and self.network.vehicle.is_pivot(state.turn):
                momentum, time = AT_REST, time + momentum.stop_time
            return state._replace(time=time, momentum=momentum, previous=before)

        own = self._limits([state.onward] if state.onward and state.vertex is None else [])
        highest = max(own + self._limits(self.pose.faced if self.pose else []), default=None)
        vehicle = self.network.vehicle
        highest = highest or (self.speed < 0 and vehicle.max_reverse_speed) or vehicle.max_speed
        limit, speed = min([*own, highest]), abs(self.speed)
        # A little over the limit is noise. Any more has to be shed, or rules out the slower lane.
        kept = min(speed, limit) if speed <= (1 + SPEED_NOISE) * limit else speed
        room = self._room(stop or state.point)
        return state._replace(momentum=moving_start(self.speed, kept, highest, room, ramps))

    def after_braking(self, state: State) -> list[State]:
        """Return the AGV once it has braked to rest within its lane, set to go back from there."""
        network, states = self.network, []
        may_turn = self.snapper.settings.allow_turning_round
        if not (self.speed and network.ramps and (network.table.has_reversing or may_turn)):
            return []
        begin = state.onward.offset if state.onward else 0.0
        end = begin + self.speed**2 / (2 * network.ramps.down)
        for lane in network.exits(state):
            if network.backward[lane] == (self.speed < 0) and end < network.lengths[lane] - EXACT:
                there = network.drive(state, lane, LanePoint(lane, end))
                feet = self.snapper.index.lanes_near(there.point, EXACT)
                spot = Spot((), tuple(foot.place for foot in feet))
                states += going_back(network, there, spot, may_turn)
        return states

    def _limits(self, places: list[LanePoint]) -> list[float]:
        network, backward = self.network, self.speed < 0
        return [network.limits[p.lane] for p in places if network.backward[p.lane] == backward]

    def _room(self, stop: Point) -> float:
        """Return how far the AGV may still roll, and count as having stopped at a point."""
        pose, settings = self.pose, self.snapper.settings
        ahead = 0.0
        if pose and pose.yaw is not None:
            dx, dy = stop[0] - pose.point[0], stop[1] - pose.point[1]
            ahead = dx * math.cos(pose.yaw) + dy * math.sin(pose.yaw)
            ahead = ahead if self.speed > 0 else -ahead
        has_overshot = ahead < -settings.position_tolerance
        overrun = max(self.overrun, settings.overshoot_tolerance * has_overshot)
        return max(settings.position_tolerance, overrun + ahead)

"""Gives the AGV's speed to the states that a trip may begin with."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ..common.geometry import Point
from ..motion.momentum import HARDER_BRAKING, SPEED_NOISE, moving_start
from ..progress import Progress
from ..search.network import Network
from ..search.states import LanePoint, State
from ..snapping import EXACT, Snapping
from .pose_match import PoseMatch

_REACTION_TIME = 0.3  # s from the pose of a request until the wheels obey its route


@dataclass(frozen=True)
class MovingStart:
    """The speed at the start of a trip. With no limit on acceleration it changes nothing.

    An AGV that brakes for a stop is at its limit, and noise must not make it give the stop up.
    So it may brake harder, and run a little long. Once its route is known, only what that route
    asks for gets this allowance.
    """

    network: Network
    settings: Snapping
    speed: float  # m/s, negative when backing up
    pose: PoseMatch | None
    progress: Progress | None
    must_brake: bool = True  # False: it sheds on the spot whatever speed is too much

    def applied_to(self, state: State, stop: Point | None = None) -> State:
        """Give the speed to a state. It counts as stopping at `stop`, or else where it is."""
        network, vehicle, speed = self.network, self.network.vehicle, abs(self.speed)
        if not (ramps := network.ramps):
            return state
        own = self._limits([state.onward] if state.onward else [])
        highest = max(own + self._limits(self.pose.faced if self.pose else []), default=None)
        highest = highest or (self.speed < 0 and vehicle.max_reverse_speed) or vehicle.max_speed
        limit = min([*own, highest])
        # A little over the limit is noise. Any more has to be shed, or rules out the slower lane.
        kept = min(speed, limit) if speed <= (1 + SPEED_NOISE) * limit else speed
        distance = self._soonest_stop(stop or state.point) if speed and self.must_brake else 0.0
        momentum = moving_start(self.speed, kept, highest, distance, ramps, vehicle.ramp_time)
        return state._replace(momentum=momentum)

    def braked(self, state: State, *, past_vertices: bool = False) -> Iterator[State]:
        """Yield the AGV at rest in mid-lane, having braked within its lane, or straight on."""
        network = self.network
        if not (network.ramps and self.speed):
            return
        distance = max(self.speed**2 / (2 * network.ramps.down), self._soonest_stop(state.point))
        pending = [(state, distance * (1 + 1e-9))]
        for here, left in pending:  # which grows as we go
            end = left + (here.onward.offset if here.onward else 0.0)
            is_free = past_vertices and here.vertex is not None
            for lane in network.lanes_from[here.vertex or 0] if is_free else network.exits(here):
                if network.backward[lane] != (self.speed < 0):
                    continue
                if end < network.lengths[lane] - EXACT:
                    yield network.drive(here, lane, LanePoint(lane, end))
                elif past_vertices and (there := network.drive(here, lane)).time < math.inf:
                    pending += [(there, end - network.lengths[lane])] * (
                        end > network.lengths[lane]
                    )

    def _limits(self, places: list[LanePoint]) -> list[float]:
        network, backward = self.network, self.speed < 0
        return [network.limits[p.lane] for p in places if network.backward[p.lane] == backward]

    def _soonest_stop(self, point: Point) -> float:
        """Return how far past a point the first stop may be asked for."""
        assert self.network.ramps
        pose, tolerance, ahead = self.pose, self.settings.position_tolerance, 0.0
        if pose and pose.yaw is not None:
            dx, dy = point[0] - pose.point[0], point[1] - pose.point[1]
            ahead = (dx * math.cos(pose.yaw) + dy * math.sin(pose.yaw)) * math.copysign(
                1, self.speed
            )
        speed, down = abs(self.speed), self.network.ramps.down
        may_run_long = self.progress or ahead < -tolerance
        overrun = max(tolerance, self.settings.overshoot_tolerance if may_run_long else 0.0)
        soonest = speed**2 / (2 * HARDER_BRAKING * down) - max(tolerance, overrun + ahead)

        if self.progress and (drive := self.progress.drive) and drive.sign * self.speed > 0:
            to_lanes = drive.offsets - (self.progress.offset or 0.0)
            is_slow = (to_lanes[:-1] > 0) & (drive.limits < speed)
            asked = to_lanes[:-1] + drive.limits**2 / (2 * HARDER_BRAKING * down)
            unasked = speed * _REACTION_TIME + speed**2 / (2 * down)
            first = min(unasked, asked[is_slow].min(initial=to_lanes[-1]))
            soonest = max(soonest, float(first) - tolerance - max(ahead, 0.0))
        return max(soonest, 0.0)

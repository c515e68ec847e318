"""Gives the AGV's speed to the states that a trip may begin with."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from ..common.geometry import Point, Pose
from ..motion.momentum import HARDER_BRAKING, SPEED_NOISE, moving_start
from ..progress import Progress
from ..search.network import Network
from ..search.replanning import held_at
from ..search.states import Held, LanePoint, State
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

    @cached_property
    def held(self) -> Held:
        """The holds that its route says it has been let into."""
        if not (self.pose and self.progress):
            return frozenset()
        return held_at(self.progress, self.pose.snapper.level, self.settings.position_tolerance)

    def applied_to(self, state: State, stop: Point | None = None) -> State:
        """Give the speed to a state. It counts as stopping at `stop`, or else where it is."""
        network, vehicle, speed = self.network, self.network.vehicle, abs(self.speed)
        if network.holds.of_lane:
            state = state._replace(held=self.held.union(*self._held_on(state)))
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

    def braked(self, states: list[State], *, far: bool = False) -> list[State]:
        """Return the AGV at rest in mid-lane: in its first lane, or `far` on, past any closure."""
        network, stops = self.network, list[State]()
        if not (network.ramps and self.speed):
            return stops
        distance = network.ramps.braking_distance(abs(self.speed))
        pending = [(each, max(distance, self._soonest_stop(each.point) + 1e-9)) for each in states]
        for here, left in pending:  # which grows as we go
            end = left + (here.onward.offset if here.onward else 0.0)
            vertex = here.vertex if far else None
            for lane in network.exits(here) if vertex is None else network.lanes_from[vertex]:
                if network.backward[lane] != (self.speed < 0) or here.time == math.inf:
                    continue
                if end < network.lengths[lane] - EXACT:
                    stops.append(network.drive(here, lane, LanePoint(lane, end)))
                elif far and end > network.lengths[lane]:
                    pending.append((network.drive(here, lane), end - network.lengths[lane]))
        return stops

    def _held_on(self, state: State) -> Iterator[Held]:
        """Yield what it holds by the lane that it has set off on, or is rolling in by."""
        pose, network = self.pose, self.network
        for lane, offset in [state.onward] if state.onward else pose.faced[:1] if pose else ():
            is_rolling, is_along = (
                pose and pose.is_rolling,
                offset > self.settings.position_tolerance,
            )
            is_arriving = is_rolling and is_along and network.targets[lane] == state.vertex
            if is_arriving or (state.onward and (is_rolling or is_along)):
                yield network.holds.of_lane.get(lane, frozenset())

    def _limits(self, places: list[LanePoint]) -> list[float]:
        network, backward = self.network, self.speed < 0
        return [network.limits[p.lane] for p in places if network.backward[p.lane] == backward]

    def _soonest_stop(self, point: Point) -> float:
        """Return how far past a point the first stop may be asked for."""
        pose, progress, ramps = self.pose, self.progress, self.network.ramps
        assert ramps
        speed, tolerance, ahead = abs(self.speed), self.settings.position_tolerance, 0.0
        if pose and pose.yaw is not None:
            ahead = Pose(*pose.point, pose.yaw).offset_to(*point)[0] * self.speed / speed
        harder = ramps._replace(down=HARDER_BRAKING * ramps.down)
        overrun = self.settings.overshoot_tolerance if progress or ahead < -tolerance else 0.0
        soonest = harder.braking_distance(speed) - max(tolerance, max(overrun, tolerance) + ahead)

        if progress and (drive := progress.drive) and drive.sign * self.speed > 0:
            # Its route has it stop at the drive's end, and brake as if to stop for each slow lane.
            *lanes, end = (drive.offsets - (progress.offset or 0.0)).tolist()
            limits = zip(lanes, drive.limits.tolist(), strict=True)
            slow = (to + harder.braking_distance(v) for to, v in limits if to > 0 and v < speed)
            first = min(end, ramps.braking_distance(speed, 0.0, _REACTION_TIME), *slow)
            soonest = max(soonest, first - tolerance - max(ahead, 0.0))
        return max(soonest, 0.0)

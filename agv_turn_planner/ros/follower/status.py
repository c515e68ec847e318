"""`agv_status`, and the record of each trip."""

import json
import math
from contextlib import suppress
from typing import Any

from std_msgs.msg import String

from ...control.follower import Follower
from ...control.kinematics import STOP, Pose
from ...control.trip_record import TripRecord
from ..pose.pose_error import PoseError
from ..pose.pose_listener import PoseListener
from ..runtime.json_topics import LATCHED, STATUS_TOPIC
from ..runtime.managed_node import ManagedNode
from .control_loop import ControlLoop
from .settings import Settings
from .trip_log import TripLog

_PERIOD = 0.5  # s
_MOVED = 0.1  # m or rad; more than noise in the pose
_STATE_AFTER = {'arrived': 'arrived', 'failed': 'failed', 'cancelled': 'idle'}


class StatusReporter:
    """A trip lasts until the AGV rests with no goal, or gets a goal somewhere else."""

    def __init__(
        self, node: ManagedNode[Settings], poses: PoseListener, control: ControlLoop
    ) -> None:
        self._node, self._poses, self._control = node, poses, control
        self._publisher = node.create_publisher(String, STATUS_TOPIC, LATCHED)
        self._log = TripLog(node.log)
        self._trip: TripRecord | None = None  # the last one
        self._is_under_way = False
        self._state = 'idle'
        self._reason: str | None = None
        self._pose: Pose | None = None
        self._told: object = None
        self._told_at = -math.inf
        control.holds.on_release = self.publish  # a ride may end with no goal
        node.each_second.append(self._look_while_idle)
        self.publish()

    def note(self, follower: Follower, pose: Pose, now: float) -> None:
        """Hear of a command."""
        self._pose, trip = pose, self._trip
        if not (itinerary := follower.itinerary):
            return
        if not (trip and self._is_under_way and trip.is_for(itinerary)):
            last_vertex = trip.last_vertex if trip else None
            self._record('replaced', 'a goal somewhere else took its place')
            trip = self._trip = TripRecord(itinerary, now, follower.time_left(now), last_vertex)
            self._is_under_way = True
            self._node.log.info(f'trip {trip.name} to {trip.goal.name} has begun')
        cause = follower.waiting_for
        trip.note(itinerary, now, cause)
        self._state = 'waiting' if cause else 'driving'
        self._reason = str(follower.error) if follower.error else cause
        self.publish(is_due=not 0 <= now - self._told_at < _PERIOD - 0.01)

    def end(self, outcome: str, reason: str | None = None) -> None:
        """Hear that the AGV has `arrived`, or that its goal has `failed` or was `cancelled`."""
        self._record(outcome, reason)
        self._state, self._reason = _STATE_AFTER[outcome], reason
        self.publish()

    def publish(self, *, is_due: bool = False) -> None:
        """Send the status, if more than its figures has changed."""
        control, trip = self._control, self._trip
        is_paused = control.is_paused and self._state != 'failed'
        facts = {
            'state': 'paused' if is_paused else self._state,
            'paused': control.is_paused,
            'reason': self._reason,
            'trip': trip and trip.name,
            'goal': trip and trip.goal.name,
            'last_vertex': trip and trip.last_vertex,
            'next_vertex': trip and trip.next_vertex,
            'level': control.gate.level,
            'goal_level': control.gate.goal_level,
            'riding': control.gate.ride is not None,
            'holds': sorted(control.gate.requests),
        }
        if is_due or facts != self._told:
            self._told, self._told_at = facts, self._poses.clock.now()
            status = {**facts, **self._figures(self._told_at), **self._whereabouts()}
            self._publisher.publish(String(data=json.dumps(status)))

    def close(self) -> None:
        """Tell of a trip that ends with the process."""
        if self._is_under_way:
            self.end('failed', 'the follower was shut down')
        self._log.close()

    def _figures(self, now: float) -> dict[str, Any]:
        follower, velocity = self._control.follower, STOP
        seconds = metres = 0.0 if self._state == 'arrived' else None
        if self._is_under_way and follower and follower.itinerary:
            velocity, seconds = follower.velocity(now), round(follower.time_left(now), 2)
            metres = round(float(follower.itinerary.distance_to_goal), 2)
        speed, rate = (round(float(each), 2) + 0.0 for each in velocity)
        return {'time_left': seconds, 'distance_left': metres, 'speed': speed, 'turn_rate': rate}

    def _whereabouts(self) -> dict[str, Any]:
        pose = self._pose and {k: round(float(v), 3) for k, v in self._pose._asdict().items()}
        return {'frame_id': self._control.pose_frame, 'pose': pose}

    def _record(self, outcome: str, reason: str | None) -> None:
        if not (self._trip and self._is_under_way):
            return
        self._is_under_way = False
        entry = self._trip.entry(outcome, reason) | self._whereabouts()
        ending = f'{outcome} after {entry["driven_time"]:.2f} s' + f': {reason}' * bool(reason)
        self._node.log.info(f'trip {entry["trip"]} to {entry["goal"]} {ending}')
        if path := self._node.settings.options.trip_log:
            self._log.add(path, json.dumps(entry))

    def _look_while_idle(self) -> None:
        if self._is_under_way:
            return
        old, new = self._pose, None
        with suppress(PoseError):
            agv = self._poses.pose(self._control.pose_frame)
            new = Pose(*agv.point, agv.yaw)
        if math.dist(old, new) > _MOVED if old and new else old != new:
            self._pose = new
            self.publish(is_due=True)

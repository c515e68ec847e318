"""The obstacles that the lasers on `scan_topics` show."""

import cmath
import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from rclpy.exceptions import InvalidTopicNameException
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.validate_topic_name import validate_topic_name
from sensor_msgs.msg import LaserScan

from ...common.geometry import Pose, format_point
from ...errors import PlanningError, SettingError
from ...obstacles.memory import ObstacleMemory, Obstacles
from ...obstacles.scan import Scan, readable
from ...planner import Planner
from ...route import Route
from ..markers.marker_publisher import MarkerPublisher, update_in_background
from ..markers.obstacle_markers import obstacle_markers
from ..pose.message_age import MessageTimes
from ..pose.polling import PolledSubscription
from ..pose.pose_error import PoseError
from ..pose.pose_listener import PoseListener
from ..pose.transforms import Transform
from ..runtime.diagnostics import ERROR, OK, WARN, Health
from ..runtime.managed_node import ManagedNode
from .active_roadmap import ActiveRoadmap
from .driven_route import DrivenRoute
from .settings import Options, Settings

_LATEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
_PERIOD = 0.2  # s between two looks; a request takes one of its own
_MOST_TILT = math.radians(10)
_LEAST_STEP = 1e-6  # rad between two rays


class NoScanError(PlanningError):
    """A laser has brought no recent scan that can be used."""


@dataclass
class _Laser:
    subscription: PolledSubscription
    times: MessageTimes | None = None  # of the last scan that could be used
    flaw: str = ''  # of a later one


class ScanListener:
    """Remembers obstacles, and shows them. It costs nothing until a topic is named."""

    def __init__(
        self,
        node: ManagedNode[Settings],
        active: ActiveRoadmap,
        poses: PoseListener,
        driven: DrivenRoute,
    ) -> None:
        self._node, self._active, self._poses, self._driven = node, active, poses, driven
        self._lasers: dict[str, _Laser] = {}
        self._memory = ObstacleMemory()
        self._place: object = None  # the frame and the level that the memory is of
        self._markers: MarkerPublisher | None = None
        self._timer = node.create_timer(_PERIOD, self._look)
        self.check(node.settings.options)
        self.listen(node.settings.options)

    def check(self, options: Options) -> None:
        """Raise SettingError for a name that no topic can have."""
        for topic in options.scan_topics:
            try:
                validate_topic_name(topic)
                self._node.resolve_topic_name(topic)
            except (InvalidTopicNameException, RuntimeError):
                raise SettingError(f'scan_topics must be names of topics, not {topic!r}') from None

    def listen(self, options: Options) -> None:
        """Subscribe to the topics that are named now."""
        node, topics = self._node, set(options.scan_topics)
        for topic in self._lasers.keys() - topics:
            self._lasers.pop(topic).subscription.close()
        for topic in sorted(topics - self._lasers.keys()):
            self._lasers[topic] = _Laser(PolledSubscription(node, LaserScan, topic, _LATEST))
        if topics and not self._markers:
            self._markers = MarkerPublisher(node, 'obstacle_markers', repeats=True)
            update_in_background([self._markers], node.log)
            node.each_second.append(self._draw)
        if topics:
            self._timer.reset()
            node.diagnostics.checks['obstacles'] = self._health
        else:
            self._timer.cancel()
            node.diagnostics.checks.pop('obstacles', None)
            self._memory = ObstacleMemory()

    def obstacles(self, *, must_see: bool) -> Obstacles:
        """Return them after the latest scans. Raises NoScanError if it must see, and is blind."""
        self._look()
        if must_see and (fault := self._fault()):
            raise NoScanError(fault)
        return self._memory.obstacles

    def _look(self) -> None:
        if not (planner := self._active.planner):
            return
        if (place := (planner.roadmap.frame_id, planner.floor_level)) != self._place:
            self._place, self._memory = place, ObstacleMemory()
        for topic, laser in self._lasers.items():
            for message in laser.subscription.take()[-1:]:
                try:
                    laser.times, laser.flaw = self._see(message, topic, planner), ''
                except PlanningError as error:
                    laser.flaw = str(error)

    def _see(self, message: LaserScan, topic: str, planner: Planner) -> MessageTimes:
        poses, settings, frame = self._poses, self._node.settings, planner.roadmap.frame_id
        stamp, now = message.header.stamp, poses.clock.now()
        times = poses.clock.date(stamp.sec + stamp.nanosec * 1e-9, now)
        if stale := self._staleness(times):
            raise NoScanError(f'the last one {stale}')
        self._active.floors.check(frame)  # or every wall would be remembered
        base, latest = settings.pose.robot_base_frame or 'base_link', poses.pose(frame)
        agv = Pose(*latest.point, latest.yaw)
        if poses.source(frame) == 'TF':
            with suppress(PoseError):  # TF may have begun after the scan
                then = poses.transform(frame, base, times.made)
                agv = Pose(*then.point, then.yaw("the AGV's pose") or 0.0)
        mount = poses.transform(base, message.header.frame_id)
        scan = _read(message, mount, agv, latest.twist.rotation_speed)
        memory, options, floor = self._memory, settings.options, self._active.floors.floor
        memory.seconds, memory.reach = options.obstacle_memory, options.obstacle_range
        memory.see(scan, agv, planner.vehicle.body, floor.map if floor else None, now, topic)
        return times

    def _staleness(self, times: MessageTimes) -> str | None:
        timeout = self._node.settings.options.scan_timeout
        return self._poses.clock.staleness(times, timeout, 'scan_timeout')

    def _fault(self) -> str | None:
        for topic, laser in self._lasers.items():
            stale = laser.times and self._staleness(laser.times)
            if stale or not laser.times:
                cause = laser.flaw or (f'the last one {stale}' if stale else 'none has come')
                return f'no scan to trust on {topic!r} (scan_topics): {cause}'
        return None

    def _waiting_route(self) -> Route | None:
        route = self._driven.route
        return route if route and route.obstacle and self._memory.obstacles else None

    def _health(self) -> Health:
        values = (('points', len(self._memory.obstacles)),)
        if fault := self._fault():
            return Health(ERROR, fault, values)
        if (route := self._waiting_route()) and route.obstacle:
            text = f'the last route stops for an obstacle at {format_point(route.obstacle)}'
            return Health(WARN, text, values)
        return Health(OK, 'none in the way', values)

    def _draw(self) -> None:
        if self._markers and (roadmap := self._active.roadmap):
            points, route = self._memory.obstacles.points, self._waiting_route()
            self._markers.draw(lambda: obstacle_markers(points, route, roadmap))


def _read(message: LaserScan, mount: Transform, agv: Pose, rotation_speed: float) -> Scan:
    """Lay a scan on the floor. `mount` is its frame on the AGV. Raises NoScanError."""
    ranges = readable(np.asarray(message.ranges, float), message.range_min, message.range_max)
    if np.isnan(ranges).all():
        raise NoScanError(f'none of its {len(ranges)} rays has a range')
    angles = message.angle_min + message.angle_increment + message.time_increment
    if not (math.isfinite(angles) and abs(message.angle_increment) > _LEAST_STEP):
        raise NoScanError('its angles are not finite, or its angle_increment is 0')
    if not message.range_min < message.range_max:
        raise NoScanError('its range_max is not above its range_min')
    turn = Transform(rotation=mount.rotation)
    ahead, up = (turn.compose(Transform(axis)) for axis in ((1.0, 0.0, 0.0), (0.0, 0.0, 1.0)))
    if abs(upward := up.translation[2]) < math.cos(_MOST_TILT):
        raise NoScanError(f'its frame {message.header.frame_id!r} is not level')
    way = math.copysign(1.0, upward)
    return Scan(
        complex(*agv.moved(*mount.point)[:2]),
        agv.yaw + cmath.phase(complex(*ahead.point)) + way * message.angle_min,
        way * message.angle_increment + rotation_speed * message.time_increment,
        ranges,
    )

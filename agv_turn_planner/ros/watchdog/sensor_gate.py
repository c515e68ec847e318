"""Turns each command into a stop while the collision monitor cannot see.

Humble's monitor leaves out a source that is silent, stale or in an unknown frame, and so passes
the command on. Later ones stop the AGV themselves. The gate stands before the monitor, in a process
of its own, so that if it dies the commands break off and trip_watchdog sends the stop.
"""

from functools import partial
from typing import Any, NamedTuple

from geometry_msgs.msg import Twist
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import LaserScan, PointCloud2, Range

from ..pose.pose_error import PoseError
from ..pose.pose_listener import PoseListener
from ..pose.pose_options import PoseOptions
from ..runtime.executor import EventLoop
from ..runtime.log import Log

_MESSAGES = {'scan': LaserScan, 'pointcloud': PointCloud2, 'range': Range}  # by a source's type
_NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)


class _Reading(NamedTuple):
    made: int  # ns
    frame: str


class SensorGate(Node):
    """Passes `cmd_vel_in` on to `cmd_vel_out`. Its parameters and defaults are the monitor's."""

    def __init__(self, loop: EventLoop) -> None:
        super().__init__('sensor_gate', start_parameter_services=False)
        self.log = Log(self.get_logger().name)
        self._timeout: float = self._given('source_timeout', 2.0)
        self._frames = [self._given('base_frame_id', 'base_footprint')]  # a reading must reach each
        if self._given('base_shift_correction', True):
            self._frames.append(self._given('odom_frame_id', 'odom'))
        self._readings: dict[str, _Reading | None] = {}  # the newest, by topic
        for source in filter(None, self._given('observation_sources', [''])):
            if self._given(f'{source}.enabled', True):
                kind = _MESSAGES[self._given(f'{source}.type', 'scan')]
                topic = self.resolve_topic_name(self._given(f'{source}.topic', 'scan'))
                self._readings[topic] = None
                self.create_subscription(kind, topic, partial(self._hear_reading, topic), _NEWEST)
        self._tf = PoseListener(self, PoseOptions)
        self._fault: str | None = None
        self._publisher = self.create_publisher(Twist, 'cmd_vel_out', 1)
        self.create_subscription(Twist, 'cmd_vel_in', self._pass_on, 1)

    def close(self) -> None:
        """Leave the ROS graph."""
        self.destroy_node()

    def _given(self, name: str, default: object) -> Any:
        return self.declare_parameter(name, default).value

    def _hear_reading(self, topic: str, message: Any) -> None:
        stamp = message.header.stamp.sec * 10**9 + message.header.stamp.nanosec
        # A stamp in the future must not keep a dead sensor's last reading fresh.
        made = min(stamp, self.get_clock().now().nanoseconds)
        self._readings[topic] = _Reading(made, message.header.frame_id)

    def _pass_on(self, command: Twist) -> None:
        fault = next(filter(None, map(self._fault_of, self._readings)), None)
        self._publisher.publish(Twist() if fault else command)
        if fault and fault != self._fault:
            self.log.error(f'stopping the AGV, since the collision monitor is blind: {fault}')
        elif self._fault and not fault:
            self.log.info('the collision monitor sees again')
        self._fault = fault

    def _fault_of(self, topic: str) -> str | None:
        if (reading := self._readings[topic]) is None:
            return f'nothing has come on {topic!r}'
        if not 0 <= self.get_clock().now().nanoseconds - reading.made < self._timeout * 1e9:
            return f'{topic!r} is older than source_timeout, {self._timeout:g} s'
        for frame in self._frames:
            try:
                self._tf.transform(frame, reading.frame)
            except PoseError:
                return f'TF does not join {reading.frame!r}, the frame of {topic!r}, to {frame!r}'
        return None

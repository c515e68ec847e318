"""The simulated_base executable: a heavy AGV that hears nothing but `cmd_vel`.

It publishes odometry, TF and, unless `publish_clock` is false, the simulated time. As on a robot,
odometry is smooth, and localisation's noise is in the transform to its frame.
"""

import math
import signal
import sys
import time
from collections.abc import Callable
from threading import Event

import rclpy
from geometry_msgs.msg import Quaternion, TransformStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.executors import Executor, SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions
from rclpy.time import Time
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from ...common.console import CommandError
from ...control.kinematics import Pose, Velocity
from ...errors import SettingError
from ...simulation.simulated_base import Imperfections, SimulatedBase
from ..runtime.distributions import STAMPS_CMD_VEL
from .settings import HEAVY_VEHICLE, Pace, declare

# Odometry starts wherever an AGV was switched on, so its users have to go through TF.
_ODOM_ON_MAP = Pose(3.0, -2.0, math.radians(35))
_FIRST_TIME = 10**9  # ns; zero would mean that there is no clock yet
_REPEAT = 0.2  # s of real time; a node that has only just joined has missed the last pose


class BaseNode(Node):
    """Call `step` again and again. It raises KeyboardInterrupt once `stop` is set."""

    def __init__(self, stop: Event, name: str = 'simulated_base') -> None:
        super().__init__(name)
        self.frame: str = self.declare_parameter('frame_id', 'map').value
        self.vehicle = declare(self, HEAVY_VEHICLE)
        self.flaws = declare(self, Imperfections())
        self.pace = declare(self, Pace())
        start = Pose(*self.declare_parameter('start', [0.0, 0.0, 0.0]).value)
        self.base = SimulatedBase(self.vehicle, start, self.flaws)
        self.is_stamped = self.declare_parameter('enable_stamped_cmd_vel', STAMPS_CMD_VEL).value
        self.command_count = 0
        self.spinner: Executor = SingleThreadedExecutor()
        self.spinner.add_node(self)
        self._stop = stop
        self._stepped_at = time.monotonic()
        self._nanoseconds = _FIRST_TIME
        self._answered = 0  # ns; the time that the last command was for
        self._clock_publisher = None
        if self.declare_parameter('publish_clock', True).value:
            self._clock_publisher = self.create_publisher(Clock, '/clock', 1)
        self._odometry = self.create_publisher(Odometry, 'odom', 1)
        self._tf = self.create_publisher(TFMessage, '/tf', 10)
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        static = self.create_publisher(TFMessage, '/tf_static', latched)
        self._is_noisy = bool(self.flaws.position_noise or self.flaws.yaw_noise)
        if not self._is_noisy:
            static.publish(_transform(Header(frame_id=self.frame), 'odom', _ODOM_ON_MAP))
        self._seen = self.base.measure()
        kind = TwistStamped if self.is_stamped else Twist
        self.create_subscription(kind, 'cmd_vel', self._hear_command, 10)

    @property
    def nanoseconds(self) -> int:
        """The simulated time."""
        return self._nanoseconds

    def run(self) -> None:
        """Simulate for ever."""
        self.get_logger().info('ready for cmd_vel')
        while True:
            self.step()

    def step(self) -> None:
        """Let a step's time pass, tell the pose, and take the command that answers it."""
        pace = self.pace
        self.hold(self._may_go_on, pace.command_wait)  # a drive may have begun since the last
        due = self._stepped_at + pace.step / pace.time_scale
        self._spin_until(due)
        now = time.monotonic()
        if self._clock_publisher:
            self.base.advance(pace.step)
            self._nanoseconds += round(pace.step * 1e9)
            self._stepped_at = max(due, now - pace.step / pace.time_scale / 2)
        else:
            self.base.advance(now - self._stepped_at)
            self._stepped_at = now
        self._seen = self.base.measure()
        self._publish()
        # On a fast clock, a busy computer would otherwise look like a very slow controller.
        if not self.hold(self._may_go_on, pace.command_wait):
            self._answered = self._nanoseconds

    def hold(self, condition: Callable[[], bool], seconds: float) -> bool:
        """Keep the clock still until a condition holds, or for so much real time. Return it."""
        deadline = time.monotonic() + seconds
        while not condition() and time.monotonic() < deadline:
            self._spin_until(min(deadline, time.monotonic() + _REPEAT), condition)
            if not condition():
                self._publish()
        return condition()

    def wake(self) -> None:
        """Have `hold` look at its condition, which another thread has changed."""
        self.spinner.create_task(bool)

    def is_driven(self) -> bool:
        """Say whether a command is to be expected for each pose."""
        return not self.base.is_at_rest

    def _may_go_on(self) -> bool:
        return self._answered >= self._nanoseconds or not self.is_driven()

    def _spin_until(self, deadline: float, condition: Callable[[], bool] = bool) -> None:
        while not condition():
            self.spinner.spin_once(timeout_sec=max(0.0, deadline - time.monotonic()))
            if self._stop.is_set():
                raise KeyboardInterrupt
            if time.monotonic() >= deadline:
                return

    def _hear_command(self, message: Twist | TwistStamped) -> None:
        twist = getattr(message, 'twist', message)
        # In real time the base is behind, by what has passed since its last step.
        age = 0.0 if self._clock_publisher else self._stepped_at - time.monotonic()
        self.base.command(Velocity(twist.linear.x, twist.angular.z), age)
        self.command_count += 1
        # Only its stamp tells a late command from the one that is waited for.
        stamp = Time.from_msg(message.header.stamp).nanoseconds if self.is_stamped else 0
        self._answered = stamp or self._nanoseconds

    def _publish(self) -> None:
        now = (
            Time(nanoseconds=self._nanoseconds) if self._clock_publisher else self.get_clock().now()
        )
        header, (x, y, yaw) = Header(stamp=now.to_msg(), frame_id='odom'), self.base.odometry_pose
        pose = Pose(*_ODOM_ON_MAP.offset_to(x, y), yaw - _ODOM_ON_MAP.yaw)
        odometry = Odometry(header=header, child_frame_id='base_link')
        odometry.pose.pose.position.x, odometry.pose.pose.position.y = pose[:2]
        odometry.pose.pose.orientation = _quaternion(pose.yaw)
        odometry.twist.twist.linear.x, odometry.twist.twist.angular.z = map(
            float, self.base.velocity
        )
        links = _transform(header, 'base_link', pose)
        if self._is_noisy:
            turn = self._seen.yaw - pose.yaw
            x, y = Pose(0.0, 0.0, -turn).offset_to(pose.x, pose.y)
            origin = Pose(self._seen.x - x, self._seen.y - y, turn)
            on_map = Header(stamp=header.stamp, frame_id=self.frame)
            links.transforms += _transform(on_map, 'odom', origin).transforms
        self._tf.publish(links)
        self._odometry.publish(odometry)
        if self._clock_publisher:  # last, since it wakes those who need the pose
            self._clock_publisher.publish(Clock(clock=header.stamp))


def _quaternion(yaw: float) -> Quaternion:
    return Quaternion(z=math.sin(yaw / 2), w=math.cos(yaw / 2))


def _transform(header: Header, child: str, pose: Pose) -> TFMessage:
    stamped = TransformStamped(header=header, child_frame_id=child)
    stamped.transform.translation.x, stamped.transform.translation.y = pose[:2]
    stamped.transform.rotation = _quaternion(pose.yaw)
    return TFMessage(transforms=[stamped])


def main(make_node: Callable[[Event], BaseNode] = BaseNode) -> int:
    """Run the node, and return its exit status."""
    stop = Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        # Only a flag: a terminal and ros2 launch each send a signal, and rclpy may be mid-call.
        signal.signal(number, lambda *_: stop.set())
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node = None
    try:
        node = make_node(stop)
        node.run()
    except (CommandError, SettingError) as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        pass
    finally:
        if node:
            node.spinner.shutdown()  # left to the garbage collector, it prints a traceback
        rclpy.try_shutdown()
    return 0


if __name__ == '__main__':
    sys.exit(main())

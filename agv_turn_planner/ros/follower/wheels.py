"""The commands on their way to the wheels."""

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.duration import Duration
from rclpy.qos import QoSProfile, ReliabilityPolicy

from ...control.kinematics import STOP, Velocity
from ..pose.polling import PolledSubscription
from ..runtime.managed_node import ManagedNode
from .settings import Settings

_TIME_TO_DELIVER = Duration(seconds=0.3)
_NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)


class Wheels:
    """Publishes `cmd_vel`, and hears on `cmd_vel_out` what a collision monitor makes of it."""

    def __init__(self, node: ManagedNode[Settings]) -> None:
        self.sent = STOP
        self._node = node
        self._kind = TwistStamped if node.settings.options.enable_stamped_cmd_vel else Twist
        self._publisher = node.create_publisher(self._kind, 'cmd_vel', 1)
        self._monitor = PolledSubscription(node, self._kind, 'cmd_vel_out', _NEWEST)
        self._passed: Velocity | None = None

    def send(self, command: Velocity) -> None:
        """Publish a command."""
        self.sent, message = command, self._kind()
        twist = getattr(message, 'twist', message)
        twist.linear.x, twist.angular.z = map(float, command)
        if self._kind is TwistStamped:
            message.header.stamp = self._node.get_clock().now().to_msg()
            message.header.frame_id = self._node.settings.pose.robot_base_frame
        self._publisher.publish(message)

    def flush(self) -> None:
        """Wait until the last command has arrived."""
        self._publisher.wait_for_all_acked(_TIME_TO_DELIVER)

    def passed(self) -> Velocity | None:
        """Return the monitor's last command, if any. It falls silent while it holds the AGV."""
        for message in self._monitor.take():
            twist = getattr(message, 'twist', message)
            self._passed = Velocity(twist.linear.x, twist.angular.z)
        return self._passed if self._node.count_publishers(self._monitor.topic) else None

"""The simulated AGV as ROS sees it: a clock, odometry and TF."""

import cmath
import math
from typing import Any

from geometry_msgs.msg import Quaternion, TransformStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.time import Time
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from ...common.geometry import Point
from ...vehicle import Vehicle
from .drive import Drive, Pose

# Odometry starts wherever an AGV was switched on, so a planner has to go through TF to use it.
_ODOM_ON_MAP = Pose(3.0, -2.0, math.radians(35))


class Body:
    """Moves in its own `odom` frame, and only when told to: it owns the simulated time."""

    def __init__(self, node: Node, map_frame: str, start: Pose) -> None:
        self._nanoseconds = 10**9  # zero would mean that there is no clock yet
        self._clock = node.create_publisher(Clock, '/clock', 1)
        self._odometry = node.create_publisher(Odometry, 'odom', 1)
        self._tf = node.create_publisher(TFMessage, '/tf', 1)
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        link = _transform(Header(frame_id=map_frame), 'odom', _ODOM_ON_MAP)
        node.create_publisher(TFMessage, '/tf_static', latched).publish(link)
        self.drive = Drive(Vehicle(), _in_odom(start))

    @property
    def now(self) -> Any:
        """The simulated time, as a stamp."""
        return Time(nanoseconds=self._nanoseconds).to_msg()

    def distance_to(self, point: Point) -> float:
        """Return how far it is from this point on the map."""
        return math.dist(self.drive.pose[:2], _in_odom(Pose(*point, 0.0))[:2])

    def put_at(self, pose: Pose) -> None:
        """Stop, and jump to this pose on the map."""
        self.drive.follow([])
        self.drive.pose = _in_odom(pose)

    def follow(self, path: Any) -> None:
        """Take a nav_msgs/Path on the map."""
        self.drive.follow([_in_odom(read_pose(stamped.pose)) for stamped in path.poses])

    def step(self, seconds: float) -> float:
        """Let time pass, and return how much of it was spent moving."""
        moving = self.drive.advance(seconds)
        self._nanoseconds += round(seconds * 1e9)
        self.publish()
        return moving

    def publish(self) -> None:
        """Tell the time and the pose."""
        header, pose = Header(stamp=self.now, frame_id='odom'), self.drive.pose
        odometry = Odometry(header=header, child_frame_id='base_link')
        odometry.pose.pose.position.x, odometry.pose.pose.position.y = pose[:2]
        odometry.pose.pose.orientation = _quaternion(pose.yaw)
        odometry.twist.twist.linear.x, odometry.twist.twist.angular.z = self.drive.command[:2]
        self._clock.publish(Clock(clock=header.stamp))
        self._tf.publish(_transform(header, 'base_link', pose))
        self._odometry.publish(odometry)


def read_pose(message: Any) -> Pose:
    """Return a geometry_msgs/Pose that is level."""
    position, orientation = message.position, message.orientation
    return Pose(position.x, position.y, 2 * math.atan2(orientation.z, orientation.w))


def _in_odom(pose: Pose) -> Pose:
    x, y, yaw = _ODOM_ON_MAP
    offset = complex(pose.x - x, pose.y - y) * cmath.rect(1.0, -yaw)
    return Pose(offset.real, offset.imag, pose.yaw - yaw)


def _quaternion(yaw: float) -> Quaternion:
    return Quaternion(z=math.sin(yaw / 2), w=math.cos(yaw / 2))


def _transform(header: Header, child: str, pose: Pose) -> TFMessage:
    stamped = TransformStamped(header=header, child_frame_id=child)
    stamped.transform.translation.x, stamped.transform.translation.y = pose[:2]
    stamped.transform.rotation = _quaternion(pose.yaw)
    return TFMessage(transforms=[stamped])
